"""Files under another suffix, in gzip, or in a format that is not read."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import zipfile

import polars
import pytest
from reading import links, read, workbook

from srgame import limits
from srgame.errors import InputError, TooLargeError
from srgame.io.read.model import from_dict

READABLE = {
    "t.csv": "from,to\na,b\n",
    "t.xlsx": workbook(Data=[["from", "to"], ["a", "b"]]),
    "m.yaml": "# made up\ntitle: Two\nlocations:\n  a: 1\n  b: 1\nedges: [[a, b]]",
    "m.json": '{"locations": {"a": 1, "b": 1}, "edges": [["a", "b"]]}',
    "g.dot": '/* made up */ digraph "two rooms" { a -> b }',
    "g.gml": 'Creator "me"\ngraph [ directed 1 node [ id 1 label "a" ] node [ id 2 label "b" ]\n'
    "edge [ source 1 target 2 ] ]",
    "g.graphml": '<?xml version="1.0"?><!-- made up --><graphml><graph edgedefault="directed">'
    '<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
}


@pytest.mark.parametrize("name", READABLE)
def test_a_file_is_known_by_its_content(tmp_path, name):
    content = READABLE[name]
    packed = gzip.compress(content.encode() if isinstance(content, str) else content)
    files = {"plain": content, "a.txt": content, f"{name}.GZ": packed, name: packed}
    if isinstance(content, str):
        files["wide.txt"] = content.replace("\n", "\r\n").encode("utf-16")
    if name != "t.csv":
        files |= {"a.gml": content, "a.xml": content}
    for other, written in files.items():
        assert links(read(tmp_path, other, written, p=1)) == "a>b", other


@pytest.mark.parametrize(
    "title", ["Graph [draft]", "Network of caves", "Locations: 2024", "*Vertices* and edges", "DL"]
)
def test_a_title_is_not_taken_for_a_format(tmp_path, title):
    assert links(read(tmp_path, "t.csv", f"{title}\nfrom,to\na,b", p=1)) == "a>b"


def test_gzip_keeps_to_the_limits(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.MEGABYTES, "table", 1)
    packed = gzip.compress(b"from,to\n" + b"a,b\n" * 10**6)
    with pytest.raises(TooLargeError, match="limit of 1 MB"):
        read(tmp_path, "t.csv.gz", packed, p=1)
    with pytest.raises(InputError, match="gzip file is damaged or cut short"):
        read(tmp_path, "t.csv.gz", packed[:40], p=1)


def zipped(name):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(name, "")
    return content.getvalue()


def written_by(write):
    write(polars.DataFrame({"from": [1], "to": [2]}), content := io.BytesIO())
    return content.getvalue()


NETWORKS = {
    "XDSL": '<?xml version="1.0"?>\n<smile version="1.0" id="n"></smile>',
    "Hugin": '% made up\nnet\n{\n}\nnode Ford\n{ states = ("open" "shut"); }',
    "Netica": "// ~->[DNET-1]->~\n\nbnet Ford {\n};",
    "DSC": 'belief network "unknown"\nnode Ford {\n}',
    "UAI": "BAYES\n1\n2\n",
}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.gexf", '<?xml version="1.0"?>\n<gexf version="1.2"/>', "GEXF.* GraphML"),
        ("g.xml", '<gexf xmlns="http://gexf.net/1.3"/>', "GEXF"),
        ("g.net", '*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2', "Pajek"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2", "Matrix Market"),
        ("g.gdf", "nodedef>name VARCHAR\na", "GDF"),
        ("g.tgf", "1 a\n2 b\n#\n1 2", "Trivial Graph Format"),
        ("g.mmd", "graph TD\n a --> b", "Mermaid"),
        ("g.gr", "c made up\np sp 2 1\na 1 2 5", "DIMACS"),
        ("cave.svx", "; made up\n*begin cave\n1 2 5.0 90 0", "Survex.* legs as CSV"),
        ("t.xls", "<html><body><table/></body></html>", "web page.* CSV"),
        ("t.parquet", written_by(polars.DataFrame.write_parquet), "Parquet"),
        ("t.feather", written_by(polars.DataFrame.write_ipc), "Arrow"),
        ("t.pkl", pickle.dumps({"from": [1], "to": [2]}), "pickle"),
        ("t.csv.bz2", bz2.compress(b"a,b"), "bzip2.* unpack"),
        ("t.csv.xz", lzma.compress(b"a,b"), "xz.* unpack"),
        ("t.ods", zipped("content.xml"), r"OpenDocument.* \.xlsx"),
        ("t.xlsb", zipped("xl/workbook.bin"), "binary workbook"),
        ("t.xlsx", zipped("t.csv"), "zip archive of 't.csv'"),
        ("g.json", {"directed": True, "elements": {"nodes": []}}, "Cytoscape JSON.* GraphML"),
        ("g.cyjs", {"nodes": [{"data": {"id": "a"}}], "edges": []}, "Cytoscape JSON"),
        ("g.json", [{"data": {"id": "a"}}], "Cytoscape JSON"),
        ("g.json", {"nodes": [{"id": 1}], "adjacency": [[]]}, "adjacency JSON"),
        ("g.json", {"graph": {"nodes": {}}}, "JSON Graph Format"),
        ("t.json", [{"location": "a", "p": 1}], "list of records.* CSV"),
        *(("n.net", content, f"{name}.* BIF") for name, content in NETWORKS.items()),
    ],
    ids=lambda x: x[:12] if isinstance(x, str) else "",
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, content if isinstance(content, str | bytes) else json.dumps(content))


@pytest.mark.parametrize("name", NETWORKS)
def test_a_foreign_network_is_named_in_a_model(tmp_path, name):
    (tmp_path / "n.bif").write_text(NETWORKS[name])
    risk = {"network": {"file": "n.bif", "success": {"x": {}}}}
    with pytest.raises(InputError, match=f"n.bif: this is .*{name}.* as BIF or XMLBIF"):
        from_dict({"locations": ["x"], "risk": risk}, folder=tmp_path)


def test_a_second_file_is_recognised_too(tmp_path):
    (tmp_path / "places.csv").write_text(READABLE["g.dot"])
    with pytest.raises(InputError, match=r"places\.csv: this is DOT, not a table"):
        read(tmp_path, "t.csv", READABLE["t.csv"], locations=tmp_path / "places.csv")
