// Draws the chart of downloads.py on a Leaflet map. Names go into text nodes, never into markup.
"use strict";

// A file that misses its drop zone would take the page's place. The zones keep their own events.
for (const kind of ["dragover", "drop"])
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = "none";
  });

const srgame = (() => {
  const RAMPS = {
    Purples: [[218, 208, 236], [63, 0, 125]],
    Greens: [[199, 233, 192], [0, 90, 50]],
  };
  const INK = "#1c2733", GROUND = "#9aa5b1", LOST = "#d62728", GAP = "#e69f00", SEEN = "#a50f15";
  const PLACES = { base: ["Base", INK], finish: ["Finish", INK], last_seen: ["Last seen", SEEN] };
  const POINTS = 0, AREAS = 2;

  const text = (words, tag = "div") =>
    Object.assign(document.createElement(tag), { textContent: words });

  function shade(colours, depth) {
    const [pale, dark] = RAMPS[colours];
    return `rgb(${pale.map((x, i) => Math.round(x + depth * (dark[i] - x)))})`;
  }

  class Chart {
    constructor(map) {
      this.map = map;
      this.choices = {};
      this.loads = 0;
      this.renderer = L.canvas({ tolerance: 4, padding: 0.3 });
      [this.tiles, this.ground, this.marks, this.routes] = [0, 1, 2, 3].map(() =>
        L.featureGroup().addTo(map));
      this.ground.bindTooltip((shape) => this.tip(shape.location), { sticky: true });
      this.legend = text("");
      this.legend.className = "legend";
      Object.assign(L.control({ position: "bottomright" }), { onAdd: () => this.legend }).addTo(map);
      L.control.scale().addTo(map);
      map.attributionControl.setPrefix(false);
      new ResizeObserver(() => {
        map.invalidateSize();
        this.fit();
      }).observe(map.getContainer());
    }

    async load() {
      const turn = ++this.loads;
      const view = await (await fetch("chart")).json();
      if (turn !== this.loads || !view.chart) return;
      const last = this.view;
      this.view = view;
      this.drawGround(last);
      this.drawMarks();
      this.draw();
      if (view.case !== last?.case || (view.plan && view.plan !== last.plan)) {
        this.wanted = this.areaThatMatters();
        this.fit();
      }
    }

    choose(choices) {
      this.choices = choices;
      this.map.getContainer().classList.toggle("picking", choices.picking);
      if (this.view) this.draw();
    }

    areaThatMatters() {
      const { teams, chart, is_current } = this.view;
      const planned = is_current ? teams.flatMap((team) => team.locations) : [];
      if (!planned.length) return this.ground.getBounds();
      const bounds = L.featureGroup(planned.map((x) => this.shapes[x])).getBounds();
      for (const key in PLACES) for (const point of chart[key] ?? []) bounds.extend(point);
      return bounds;
    }

    // A map that is still hidden has no size to fit anything to.
    fit() {
      if (!this.wanted?.isValid() || !this.map.getContainer().clientWidth) return;
      this.map.invalidateSize();
      this.map.fitBounds(this.wanted, { padding: [40, 40], maxZoom: 17, animate: false });
      this.wanted = null;
    }

    drawGround(last) {
      const { shapes } = this.view.chart, before = last?.chart.shapes ?? [];
      if (shapes.length === before.length && shapes.every((x, i) => x === before[i])) return;
      this.ground.clearLayers();
      const { renderer } = this;
      const pointToLayer = (_, at) => L.circleMarker(at, { renderer, radius: 6 });
      this.shapes = shapes.map((shape, location) => {
        const layer = shape && L.GeoJSON.geometryToLayer(JSON.parse(shape), { renderer, pointToLayer });
        const drawn = layer || L.featureGroup();
        for (const part of [drawn, ...(drawn.getLayers?.() ?? [])]) part.location = location;
        return drawn.addTo(this.ground);
      });
    }

    drawMarks() {
      const { chart } = this.view, quiet = { renderer: this.renderer, interactive: false };
      this.marks.clearLayers();
      const add = (layer) => layer.addTo(this.marks);
      for (const ring of chart.rings)
        add(L.polyline(ring, { ...quiet, color: SEEN, weight: 1, dashArray: "7 4" }));
      add(L.polyline(chart.tracks, { ...quiet, color: INK, weight: 1.2 }));
      for (const gap of chart.gaps)
        add(L.circleMarker(gap, { ...quiet, color: GAP, weight: 2.5, radius: 7, fill: false }));
      for (const [key, [label, colour]] of Object.entries(PLACES))
        for (const point of chart[key] ?? []) {
          const html = text(label, "span");
          html.style.setProperty("--colour", colour);
          const icon = L.divIcon({ html, className: `place ${key}`, iconSize: [0, 0] });
          add(L.marker(point, { icon, interactive: false, keyboard: false }));
        }
    }

    draw() {
      const { chart } = this.view, shading = chart.shadings[this.choices.shading];
      const lost = new Set(chart.lost), isArea = chart.kind === AREAS;
      const opacity = this.view.teams.length && !this.choices.hides_routes ? 0.4 : 1;
      this.shapes.forEach((shape, x) => {
        const depth = shading?.depths[x] ?? -1;
        const colour = depth < 0 ? GROUND : shade(shading.colours, depth);
        const line = { color: colour, weight: depth < 0 ? 1.5 : (opacity < 1 ? 6 : 2) + 10 * depth, fillOpacity: 0.8 };
        const area = { color: GROUND, weight: 0.8, fillOpacity: depth < 0 ? 0.08 : 0.2 + 0.4 * opacity };
        if (chart.kind === POINTS) line.weight = 2;
        const style = { ...(isArea ? area : line), opacity, fillColor: colour, dashArray: null };
        shape.setStyle(lost.has(x) ? { ...style, color: LOST, weight: 1.5, dashArray: "3 4" } : style);
      });
      this.drawRoutes();
      this.drawTiles();
      this.drawLegend(shading);
    }

    drawRoutes() {
      const { teams, before, chart, is_current } = this.view, { focus } = this.choices;
      const quiet = { renderer: this.renderer, interactive: false };
      const add = (layer) => layer.addTo(this.routes);
      this.routes.clearLayers();
      if (this.choices.before)
        for (const team of before)
          add(L.polyline(team.track, { ...quiet, color: INK, weight: 5, opacity: 0.25 }));
      const shown = this.choices.hides_routes ? [] : focus === null ? teams : [teams[focus]];
      if (is_current && chart.kind !== AREAS)
        for (const team of shown.filter(Boolean))
          add(L.polyline(team.track, { ...quiet, color: "white", weight: 7 }));
      shown.filter(Boolean).forEach((team, number) => {
        const style = { ...quiet, color: team.colour, opacity: is_current ? 1 : 0.35 };
        const travel = L.polyline(team.track, { ...style, weight: 2, dashArray: "4 6" });
        add(travel.setStyle({ dashOffset: String(3 * number) }));
        const searched = is_current ? team.locations.map((x) => JSON.parse(chart.shapes[x])) : [];
        const pointToLayer = (_, at) => L.circleMarker(at, { ...style, radius: 8 });
        // Each is thinner than the one beneath, so that ground which teams share shows them all.
        const weight = 2 + (3.5 * (shown.length - number - 0.5)) / shown.length;
        const look = { ...style, weight: chart.kind === AREAS ? 2.5 : weight, fillOpacity: 0.2 };
        const options = { ...quiet, pointToLayer, style: look };
        add(L.geoJSON(searched.filter(Boolean), options));
      });
    }

    drawTiles() {
      const { basemap, online } = this.view;
      const wanted = JSON.stringify([basemap, this.choices.online]);
      if (wanted === this.tiled) return;
      this.tiled = wanted;
      this.tiles.clearLayers();
      const add = (url, credit, options) => {
        const attribution = text(credit).innerHTML;
        L.tileLayer(url, { attribution, maxZoom: 20, opacity: 0.7, ...options }).addTo(this.tiles);
      };
      if (this.choices.online)
        add(`${online}/{z}/{x}/{y}.png`, "© OpenStreetMap contributors", { maxNativeZoom: 19 });
      if (!basemap) return;
      const [west, south, east, north] = basemap.bounds;
      add("tiles/{z}/{x}/{y}", basemap.attribution, {
        bounds: [[south, west], [north, east]],
        minNativeZoom: basemap.zooms[0],
        maxNativeZoom: basemap.zooms.at(-1),
        minZoom: basemap.zooms[0] - 3,
      });
    }

    drawLegend(shading) {
      const { chart, teams } = this.view;
      const ramp = shading && [0, 1].map((depth) => shade(shading.colours, depth));
      const entries = [
        [shading, shading?.meaning, `height: 8px; background: linear-gradient(90deg, ${ramp})`],
        [teams.some((x) => x.track.length), "Travel", `border-top: 2px dashed ${INK}`],
        [chart.tracks.length, "Returned tracks", `border-top: 1px solid ${INK}`],
        [chart.lost.length, "Out of reach", `border-top: 2px dotted ${LOST}`],
        [chart.gaps.length, "Gap between lines",
          `width: 12px; height: 12px; border: 2px solid ${GAP}; border-radius: 50%`],
      ];
      this.legend.replaceChildren(
        ...entries.filter(([isShown]) => isShown).map(([, label, css]) => {
          const row = text(label), swatch = text("", "i");
          swatch.style.cssText = css;
          row.prepend(swatch);
          return row;
        }));
    }

    tip(location) {
      const { titles, shadings } = this.view.chart;
      const figures = Object.entries(shadings).map(([key, x]) => `${key} ${x.texts[location]}`);
      const tip = text("");
      tip.append(text(titles[location], "b"), text(figures.join(", ")));
      return tip;
    }
  }

  return {
    on(id) {
      return (this.chart ??= new Chart(getElement(id).map));
    },

    // Once the page has drawn it, and never while the planner types.
    revealError() {
      setTimeout(() => {
        if (document.activeElement.type !== "text")
          document.querySelector(".faulty, .form .error:not(:empty)")?.scrollIntoView({ block: "center" });
      }, 400);
    },
  };
})();
