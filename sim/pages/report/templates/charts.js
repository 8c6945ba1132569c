// Draws the options of echarts.py, and saves a chart as CSV or as an image. Users' text only ever goes in as text.
const heatlogCharts = (() => {
  const MUTED = "#5d6875", INK = "#1d2530", FADED = "#e3e6ea";
  const LABEL = { color: MUTED, fontSize: 12 };

  // As formats.number: three significant digits, but every whole digit, and none beyond the third decimal.
  function number(value) {
    if (Math.abs(value) < 0.0005) return "0";
    const digits = Math.min(3, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(Number(value.toPrecision(3)))))));
    return value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }).replace("-", "\u2212");
  }

  function tooltip(tip, rows = []) {
    const add = (to, tag, textContent) => Object.assign(to.appendChild(document.createElement(tag)), { textContent });
    const box = Object.assign(document.createElement("div"), { className: "tip" });
    tip.split("\n").forEach((line, index) => add(box, index ? "div" : "b", line));
    for (const [colour, name, value] of rows) {
      const row = add(box, "p", "");
      Object.assign(add(row, "i", ""), { className: "key-box" }).style.color = colour;
      add(row, "span", name);
      add(row, "b", value);
    }
    return box;
  }

  function readings({ columns, totalled }, at) {
    const rows = [];
    columns.forEach(({ name, colour, mark, values }, index) => {
      if (values[at] === null || mark === "high" || (mark === "bar" && !values[at])) return;
      const text = number(values[at]) + (mark === "low" ? ` to ${number(columns[index + 1].values[at])}` : "");
      rows[mark === "bar" ? "unshift" : "push"]([colour, name, text]);
    });
    const total = columns.reduce((sum, { values }) => sum + (values[at] || 0), 0);
    return totalled && rows.length > 1 ? [...rows, ["transparent", "Total", number(total)]] : rows;
  }

  function byYear(spec, { year }) {
    const { years, ticks, columns } = spec;
    const series = columns.map(({ colour, mark, values }, index) => {
      const plain = { data: values, color: colour, emphasis: { disabled: true } };
      if (mark === "bar") return { ...plain, type: "bar", stack: "all", barCategoryGap: "20%", barMaxWidth: 60 };
      if (mark === "line" || mark === "dashed") {
        const lineStyle = { width: 2, type: mark === "dashed" ? [6, 4] : "solid" };
        return { ...plain, type: "line", symbol: "circle", symbolSize: 4, showAllSymbol: true, lineStyle };
      }
      const low = mark === "low" ? index : index - 1;
      const edge = { ...plain, type: "line", symbol: "none", lineStyle: { opacity: 0 }, stack: `band ${low}`, stackStrategy: "all" };
      const data = values.map((value, at) => value - columns[low].values[at]);
      return mark === "low" ? edge : { ...edge, data, areaStyle: { opacity: 0.2 } };
    });
    const [min, max] = [ticks[0], ticks[ticks.length - 1]];
    for (const end of [Math.min(min, 0), Math.max(max, 0)].filter(Boolean)) {
      const data = years.map((each) => (each === year ? end : null));
      series.push({ type: "bar", xAxisIndex: 1, stack: "year", color: "#1d253012", barWidth: "100%", z: 0, data });
    }
    const axis = { type: "category", data: years };
    const interval = (_, each) => spec.labelled.includes(Number(each));
    return {
      grid: { left: 50, right: 18, top: 12, bottom: 26 },
      xAxis: [
        { ...axis, axisTick: { show: false }, axisLabel: { ...LABEL, interval } },
        { ...axis, show: false, axisPointer: { type: "none" } },
      ],
      yAxis: { min, max, interval: Number((ticks[1] - ticks[0]).toPrecision(6)), axisLabel: LABEL, splitLine: { lineStyle: { color: "#e6e8ec" } } },
      series,
      tooltip: {
        trigger: "axis",
        axisPointer: { type: "shadow" },
        formatter: ([{ dataIndex }]) => tooltip(String(years[dataIndex]), readings(spec, dataIndex)),
      },
    };
  }

  function curve({ steps, series, ...axes }, { members }) {
    const top = axes.yAxis.max;
    const data = steps.map(([start, end, cost, from, colour, tip, plant, iso3]) => {
      const fill = members && !members.includes(iso3) ? FADED : colour;
      return { value: [start, end, Math.min(cost, top), Math.min(from, top)], fill, tip, plant };
    });
    const renderItem = ({ dataIndex }, api) => {
      const [left, y] = api.coord([api.value(0), api.value(2)]);
      const [right, bottom] = api.coord([api.value(1), api.value(3)]);
      const x = Math.round(left); // whole pixels leave no seams
      const width = Math.round(right) - x;
      const shape = { x, y, width: width > 20 ? width - 1 : width, height: bottom - y };
      return { type: "rect", shape, style: { fill: data[dataIndex].fill } };
    };
    return { ...axes, series: [{ type: "custom", data, renderItem, encode: { x: [0, 1], y: 2 }, progressive: 0 }, ...series] };
  }

  function map(spec, { members, view = spec.view, arcs = spec.arcs }) {
    const inside = (iso3) => !members || members.includes(iso3);
    const shades = spec.shades.filter(([iso3]) => inside(iso3));
    const dots = spec.dots.filter((dot) => inside(dot[6])).map(([x, y, radius, color, tip, plant]) => {
      return { value: [x, y], symbolSize: 2 * radius, itemStyle: { color }, tip, plant };
    });
    const flows = arcs.map(([x0, y0, x1, y1, width]) => {
      return { coords: [[x0, y0], [x1, y1]], lineStyle: { width }, symbolSize: 6 + 2 * width };
    });
    const itemStyle = { borderColor: "#fff", borderWidth: 0.5, opacity: 0.9 };
    return {
      geo: {
        map: "world", roam: true, aspectScale: 1, scaleLimit: { min: 0.3, max: 40 }, boundingCoords: view,
        left: 0, right: 0, top: 0, bottom: 0, emphasis: { disabled: true },
        itemStyle: { areaColor: spec.land, borderColor: spec.edge, borderWidth: 0.6 },
        regions: shades.map(([name, areaColor]) => ({ name, itemStyle: { areaColor } })),
      },
      series: [
        { type: "map", geoIndex: 0, selectedMode: false, data: shades.map(([name, , tip]) => ({ name, tip })) },
        { type: "scatter", coordinateSystem: "geo", data: dots, itemStyle, progressive: 0 },
        { type: "lines", data: flows, symbol: ["none", "arrow"], lineStyle: spec.flow, z: 3, silent: true },
      ],
    };
  }

  // `sight` has the year to mark and, to narrow a figure of the world, a place's members, view and arcs.
  function show(chart, spec, sight) {
    const option = (spec.columns ? byYear : spec.steps ? curve : map)(spec, sight);
    const formatter = ({ data }) => (data && data.tip ? tooltip(data.tip) : "");
    option.tooltip = { confine: true, transitionDuration: 0, padding: 8, formatter, ...option.tooltip };
    const view = option.geo && String(option.geo.boundingCoords);
    if (view && view === chart.view) {
      const { zoom, center } = chart.getOption().geo[0]; // the reader's own zoom outlasts a change of year
      Object.assign(option.geo, { zoom, center });
    }
    Object.assign(chart, { view, spec, sight });
    if (chart.getDom().clientWidth !== chart.getWidth()) chart.resize();
    const textStyle = { fontFamily: getComputedStyle(chart.getDom()).fontFamily };
    chart.setOption({ ...option, animation: false, textStyle }, true);
  }

  function rowsOf({ spec, sight: { members } }) {
    const inside = (iso3) => !members || members.includes(iso3);
    if (spec.columns) {
      const names = spec.columns.map(({ name, mark }) => (mark === "low" || mark === "high" ? `${name}, ${mark}` : name));
      return [["year", ...names], ...spec.years.map((year, at) => [year, ...spec.columns.map(({ values }) => values[at])])];
    }
    if (spec.steps) {
      const rows = spec.steps.map(([start, end, cost, from, , tip, , iso3]) => [iso3, tip.replaceAll("\n", "; "), start, end, from, cost]);
      return [["iso3", "bar", "from_mt", "to_mt", "from_usd_t", "to_usd_t"], ...rows];
    }
    const shades = spec.shades.filter(([iso3]) => inside(iso3));
    return [["iso3", "country", "value"], ...shades.map(([iso3, , tip, value]) => [iso3, tip.split("\n")[0], value])];
  }

  function csv(chart) {
    const guarded = (text) => `"${(/^\s*[=+\-@]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;
    const line = (row) => row.map((cell) => (typeof cell === "string" ? guarded(cell) : cell ?? "")).join(",");
    return URL.createObjectURL(new Blob(["\ufeff", rowsOf(chart).map(line).join("\n"), "\n"], { type: "text/csv" }));
  }

  // The chart between its title and its legend.
  function image(chart, figure) {
    const drawn = chart.getRenderedCanvas({ pixelRatio: 2, backgroundColor: "#fff" });
    const [width, height, family] = [chart.getWidth(), chart.getHeight(), getComputedStyle(figure).fontFamily];
    const canvas = document.createElement("canvas"), pen = canvas.getContext("2d"), keys = [];
    pen.font = `12px ${family}`;
    let [x, y] = [0, height + 66];
    for (const item of figure.querySelectorAll(".legend li")) {
      const length = pen.measureText(item.textContent).width + 30;
      if (x && (x + length > width || !item.previousElementSibling)) [x, y] = [0, y + 18];
      keys.push([x, y, item.textContent, item.querySelector("i")]);
      x += length;
    }
    Object.assign(canvas, { width: 2 * (width + 32), height: 2 * (y + 26) });
    const write = (text, at, down, fillStyle, font) => Object.assign(pen, { fillStyle, font: `${font} ${family}` }).fillText(text, at, down);
    Object.assign(pen, { fillStyle: "#fff" }).fillRect(0, 0, canvas.width, canvas.height);
    pen.setTransform(2, 0, 0, 2, 32, 16);
    write(figure.querySelector("h3").textContent, 0, 16, INK, "600 15px");
    write(figure.querySelector(".unit")?.textContent ?? "", 0, 35, MUTED, "12px");
    pen.drawImage(drawn, 0, 44, width, height);
    for (const [at, down, text, mark] of keys) {
      const dashed = mark && mark.className === "key-dashed", thin = dashed || (mark && mark.className === "key-line");
      pen.fillStyle = mark ? mark.style.color : "transparent";
      for (const from of dashed ? [0, 7] : [0]) pen.fillRect(at + from, down - (thin ? 6 : 10), dashed ? 4 : 11, thin ? 3 : 11);
      write(text, at + (mark ? 16 : 0), down, INK, "12px");
    }
    return canvas.toDataURL("image/png");
  }

  // Answers a click on one of a figure's two buttons.
  function save(echarts, { target }) {
    const kind = target.dataset && target.dataset.save, figure = kind && target.closest("figure");
    const chart = figure && echarts.getInstanceByDom(figure.querySelector(".chart"));
    if (!chart) return;
    const name = figure.querySelector("h3").textContent.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80);
    const href = kind === "csv" ? csv(chart) : image(chart, figure);
    Object.assign(document.createElement("a"), { href, download: `${name}.${kind}` }).click();
  }

  // A map fills most of the window, so a plain turn of the wheel must still scroll the page.
  function wheel(event) {
    if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
  }

  return { show, save, wheel };
})();
