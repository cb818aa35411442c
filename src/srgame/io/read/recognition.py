"""Telling a file's format from its content, so that another format is not taken for damage."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from srgame.errors import InputError
from srgame.io.read.text import FilePath, peek, start_as_text, suffix_of

_SUFFIXES = {
    "JSON": (".json",),
    "YAML": (".yaml", ".yml"),
    "GraphML": (".graphml", ".graphmlz", ".xml"),
    "GML": (".gml",),
    "DOT": (".dot", ".gv"),
    "BIF": (".bif",),
    "XMLBIF": (".xmlbif",),
}
"""The formats that are read. A file of any other suffix is taken for a table."""

DOCUMENTS = ("JSON", "YAML")
GRAPHS = ("GraphML", "GML", "DOT")
NETWORKS = ("BIF", "XMLBIF")

_REMARKS = re.compile(
    r"(?:\s+|(?://|#|%)[^\n]*|/\*.*?\*/|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+",
    re.DOTALL | re.IGNORECASE,
)
"""What may stand before the first words of a file, in any of the formats."""

_YAML_KEY = r"[\w$]+:.*\n(?:[ #-].*\n|\n)*+"
_SOURCE = r"source: .+\.\w+\W?(?:\n(?:[\w$-]+:.*|[ #\]}-].*)?)++\Z"
"""An incident has only keys from there to its end, unlike a table whose title names a source."""

_NAME = r'(?:"[^"\n]*"|[^\s{",;|]+)'


def _root(tag: str) -> str:
    return rf"<(?:\w+:)?(?:{tag})[\s/>]"


_STARTS = {
    "JSON": r'\{\s*"[^"\n]*"\s*:|\[\s*\{\s*"',
    "YAML": rf"(?:---\s+)?(?:{_YAML_KEY})*?(?-i:locations: *(?:[\[{{]|\n[ -])|{_SOURCE})",
    "GraphML": _root("graphml"),
    "GML": r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*+(?-i:graph)\s*\[\s*(?:\w+[\s\["]|[#\]])',
    "DOT": rf"(?:strict\s+)?(?:di)?graph(?:\s+{_NAME})?\s*\{{",
    "BIF": rf"network(?:\s+{_NAME})?\s*\{{",
    "XMLBIF": _root("bif"),
    "table": r"PK\x03\x04",
}


class _Foreign(NamedTuple):
    name: str
    start: str
    """A pattern for the first words or, with a dot in front, the suffix of a format without any."""
    advice: str


_GRAPH = "export the graph as GraphML or GML"
_NETWORK = "export the network as BIF or XMLBIF"
_TABLE = "export the table as CSV or .xlsx"
EXPORT_MAP = "export the map as GeoPackage or GeoJSON"
_SHAPES = "export lines or polygons as GeoPackage or GeoJSON"
_TRACKS = "export the tracks as GPX"
_SURVEY = "export the legs as CSV, with columns from and to"
_UNPACK = "unpack it, or pack it with gzip"

_FOREIGN = [
    _Foreign("GEXF", _root("gexf"), _GRAPH),
    _Foreign("GXL", _root("gxl"), _GRAPH),
    _Foreign("XGMML", r"<graph\s[^>]*xgmml", _GRAPH),
    _Foreign("yEd's XGML", r'<section\s+name="xgml"', _GRAPH),
    _Foreign("a draw.io diagram", _root("mxfile|mxGraphModel"), _GRAPH),
    _Foreign("a Pajek network", r"\*(?:vertices +\d|network\b.*\n\s*\*vertices)", _GRAPH),
    _Foreign("GDF", r"nodedef>", _GRAPH),
    _Foreign("UCINET's DL", r"dl[\s,]+(?:n[rc]? *=|format *=)", _GRAPH),
    _Foreign("a Tulip graph", r"\(tlp\s", _GRAPH),
    _Foreign("a LEDA graph", r"LEDA\.GRAPH\s", _GRAPH),
    _Foreign("a DIMACS graph", r"(?:c(?: .*)?\n)*+p (?:edge|col|sp|max|min) +\d+ +\d", _GRAPH),
    _Foreign("a Mermaid chart", r"(?:graph|flowchart) +(?:TB|TD|BT|LR|RL) *[;\n]", _GRAPH),
    _Foreign("Matrix Market", r"%%MatrixMarket\s", _GRAPH),
    _Foreign("the Trivial Graph Format", ".tgf", _GRAPH),
    _Foreign("an LGL graph", ".lgl", _GRAPH),
    _Foreign("an adjacency list", ".adjlist", _GRAPH),
    _Foreign("GeNIe's XDSL", _root("smile"), _NETWORK),
    _Foreign("OpenMarkov's ProbModelXML", _root("ProbModelXML"), _NETWORK),
    _Foreign("Microsoft's XBN", _root("analysisnotebook"), _NETWORK),
    _Foreign("Hugin's NET", r"(?:net|class +\w+|(?:\w+ +)?node +\w+)\s*\{", _NETWORK),
    _Foreign("Netica's DNE", r"bnet +\w+\s*\{", _NETWORK),
    _Foreign("Microsoft's DSC", r'belief network +"', _NETWORK),
    _Foreign("a UAI network", r"(?-i:BAYES|MARKOV) *\n\s*\d+ *\n", _NETWORK),
    _Foreign("a virtual map (VRT)", _root("OGRVRTDataSource|VRTDataset"), EXPORT_MAP),
    _Foreign("OpenStreetMap's XML", _root("osm"), EXPORT_MAP),
    _Foreign("OpenStreetMap's PBF", r"\0\0\0[\s\S]\n?\tOSMHeader", EXPORT_MAP),
    _Foreign("a Garmin database", r"MsRcf\0", _TRACKS),
    _Foreign("a Garmin activity", r"(?s:.{8})\.FIT|" + _root("TrainingCenterDatabase"), _TRACKS),
    *(_Foreign("Esri's File Geodatabase", x, EXPORT_MAP) for x in (".gdb", ".gdbtable")),
    _Foreign("Geography Markup Language", _root("FeatureCollection"), EXPORT_MAP),
    _Foreign("a QGIS project", _root("qgis"), EXPORT_MAP),
    _Foreign("a MapInfo map", r"!table\s+!version|version +\d+\s+charset +\"", EXPORT_MAP),
    _Foreign("a CAD drawing", r"0\s+SECTION\s+2\s|AC10\d\d\0", EXPORT_MAP),
    _Foreign("an Access database", r"\0\x01\0\0Standard ", f"{EXPORT_MAP}, or {_TABLE}"),
    _Foreign("an image or a set of tiles", r"II[*+]\0|MM\0[*+]|PMTiles\x03", _SHAPES),
    _Foreign("a dBase table", ".dbf", f"open the .shp that it goes with, or {_TABLE}"),
    _Foreign("a Shapefile's projection", ".prj", "open the .shp that it goes with"),
    _Foreign("a Survex survey", r"(?:;.*\n\s*)*+\*(?:begin|data|fix|title)\s", _SURVEY),
    _Foreign("a Survex 3D image", r"Survex 3D Image File", _SURVEY),
    _Foreign("a Therion survey", ".th", _SURVEY),
    _Foreign("a Compass survey", r".*\nSURVEY NAME:", _SURVEY),
    _Foreign("an Excel 2003 XML spreadsheet", _root("Workbook"), _TABLE),
    _Foreign("a flat OpenDocument spreadsheet", r"<office:document\s", _TABLE),
    _Foreign("a web page", _root("html|head|table"), _TABLE),
    _Foreign("Parquet", r"(?-i:PAR1)[\0-\x08\x0e-\x1f]", f"{_TABLE}, or use from_frame"),
    _Foreign("Arrow or Feather", r"ARROW1\0", f"{_TABLE}, or use from_frame"),
    _Foreign("a Python pickle", r"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\]]", _TABLE),
    _Foreign("a NumPy array", r"\x93NUMPY", f"{_TABLE}, or use from_arrays"),
    _Foreign("R data", r"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", _TABLE),
    _Foreign("MATLAB data", r"MATLAB \d\.\d MAT-file", _TABLE),
    _Foreign("HDF5 or netCDF", r"\x89HDF\r?\n|CDF[\x01\x02]", _TABLE),
    _Foreign("a PDF document", r"%PDF-\d", _TABLE),
    _Foreign("a bzip2 archive", r"BZh\d1AY&SY", _UNPACK),
    _Foreign("an xz archive", r"\xfd7zXZ\0", _UNPACK),
    _Foreign("a Zstandard archive", r"\(\xb5/\xfd", _UNPACK),
    _Foreign("a 7-Zip archive", r"7z\xbc\xaf", _UNPACK),
    _Foreign("a tar archive", r"(?s:.{256})\0ustar", _UNPACK),
]


def format_of(path: FilePath) -> str:
    """The format that a file is read as: the one that it shows, or else that of its suffix.

    A pipe can be read only once, so it goes by its suffix.
    """
    expected = next((name for name, own in _SUFFIXES.items() if suffix_of(path) in own), "table")
    shown = evident_format(peek(path), path)
    return expected if shown is None or {shown, expected} == {*DOCUMENTS} else shown


def evident_format(content: bytes, path: FilePath) -> str | None:
    """The format that the start of a file shows, if any. One that is not read is refused."""
    text = start_as_text(content)
    remarks = _REMARKS.match(text)
    starts = {0, remarks.end() if remarks else 0}

    def shows(pattern: str) -> bool:
        return any(re.compile(pattern, re.IGNORECASE).match(text, start) for start in starts)

    for name, pattern in _STARTS.items():
        if shows(pattern):
            return name
    for name, start, advice in _FOREIGN:
        if start == suffix_of(path) if start[1:].isalpha() else shows(start):
            raise not_read(name, advice)
    return None


def not_read(name: str, advice: str = _TABLE) -> InputError:
    return InputError(f"this is {name}, which srgame does not read; {advice}")


def refuse_foreign_document(document: Any) -> None:
    """Name the kind of a JSON or YAML document that is neither a model nor a node-link graph."""
    if isinstance(document, list) and document and isinstance(first := document[0], Mapping):
        if first.keys() & {"numberVerification", "metaData", "CXVersion"}:
            raise not_read("Cytoscape's CX", _GRAPH)
        if isinstance(first.get("data"), Mapping):
            raise not_read("Cytoscape JSON", _GRAPH)
        raise not_read("a table as a list of records")
    if not isinstance(document, Mapping) or "locations" in document:
        return
    if {"searcher", "hider"} <= document.keys():
        raise InputError("this is a saved solution, which is for `srgame verify`")
    nodes, graph = document.get("nodes"), document.get("graph")
    node = nodes[0] if isinstance(nodes, list) and nodes and isinstance(nodes[0], Mapping) else {}
    if document.get("type") == "Topology":
        raise not_read("TopoJSON", EXPORT_MAP)
    if "osm3s" in document or (str(document.get("version")) == "0.6" and "elements" in document):
        raise not_read("OpenStreetMap's JSON, as from Overpass", EXPORT_MAP)
    signs = {
        "Cytoscape JSON": "elements" in document or ("data" in node and "id" not in node),
        "graphology's JSON": "key" in node and "options" in document,
        "networkx's adjacency JSON": "adjacency" in document,
        "networkx's tree JSON": "children" in document and nodes is None,
        "Graphviz's JSON": "_subgraph_cnt" in document,
        "the JSON Graph Format": nodes is None
        and ("graphs" in document or (isinstance(graph, Mapping) and "nodes" in graph)),
    }
    for name, is_shown in signs.items():
        if is_shown:
            raise not_read(name, f"{_GRAPH}, or as node-link JSON")
