<template>
  <div class="figures" :data-drawn="drawn" @click="clickRow" @wheel.capture="wheel" @mousewheel.capture="wheel">
    <figure v-for="(card, index) in parsed.cards" :key="index" :class="{ wide: card.wide }">
      <!-- `head` and `foot` come from the report's templates, which escape every value. -->
      <div v-html="card.head"></div>
      <div v-show="card.option" :class="['chart', { map: card.option && card.option.geo }]" :data-index="index"></div>
      <div v-html="card.foot"></div>
    </figure>
  </div>
</template>

<script>
function tooltip({ tip, rows = [] }) {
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

// What JSON cannot carry: the functions of an option.
function complete(option, font) {
  const tips = { confine: true, transitionDuration: 0, padding: 8 };
  if (option.readings) {
    const [years] = option.xAxis;
    years.axisLabel.interval = (index, year) => years.labelled.includes(Number(year));
    const formatter = ([point]) => tooltip(option.readings[point.dataIndex]);
    option.tooltip = { ...tips, trigger: "axis", axisPointer: { type: "shadow" }, formatter };
  } else {
    option.tooltip = { ...tips, formatter: ({ data }) => (data && data.tip ? tooltip(data) : "") };
  }
  for (const series of option.series.filter(({ type }) => type === "custom")) {
    series.renderItem = ({ dataIndex }, api) => {
      const [left, top] = api.coord([api.value(0), api.value(2)]);
      const [right, bottom] = api.coord([api.value(1), 0]);
      const x = Math.round(left); // whole pixels leave no seams
      const width = Math.round(right) - x;
      const shape = { x, y: top, width: width > 20 ? width - 1 : width, height: bottom - top };
      return { type: "rect", shape, style: { fill: series.data[dataIndex].fill } };
    };
  }
  return { ...option, animation: false, textStyle: { fontFamily: font } };
}

module.exports = {
  data: () => ({ drawn: "" }),
  computed: {
    parsed() {
      return Object.freeze(JSON.parse(this.sheet));
    },
  },
  watch: {
    sheet() {
      this.$nextTick(this.draw);
    },
  },
  mounted() {
    this.charts = new Map();
    this.resizing = new ResizeObserver((entries) => {
      for (const { target } of entries) {
        const chart = this.charts.get(target);
        if (chart && target.clientWidth && target.clientWidth !== chart.getWidth()) chart.resize();
      }
    });
    requirejs([`${window.solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      this.echarts = echarts;
      this.draw();
    });
  },
  beforeDestroy() {
    this.echarts = null;
    this.resizing.disconnect();
    this.charts.forEach((chart) => chart.dispose());
  },
  methods: {
    draw() {
      if (!this.echarts) return;
      if (this.geography && !this.echarts.getMap("world")) {
        this.echarts.registerMap("world", JSON.parse(this.geography));
      }
      for (const [element, chart] of this.charts) {
        if (element.isConnected && this.parsed.cards[element.dataset.index].option) continue;
        this.resizing.unobserve(element);
        this.charts.delete(element);
        chart.dispose();
      }
      for (const element of this.$el.querySelectorAll(".chart")) {
        const { option } = this.parsed.cards[element.dataset.index];
        if (option) this.show(this.charts.get(element) || this.open(element), option);
      }
      this.drawn = this.parsed.year;
    },
    open(element) {
      const chart = this.echarts.init(element);
      chart.on("click", ({ data }) => data && data.plant && this.plant(data.plant));
      this.charts.set(element, chart);
      this.resizing.observe(element);
      return chart;
    },
    show(chart, option) {
      const view = option.geo && String(option.geo.boundingCoords);
      if (view && view === chart.view) {
        const { zoom, center } = chart.getOption().geo[0]; // the reader's own zoom outlasts a change of year
        Object.assign(option.geo, { zoom, center });
      }
      chart.view = view;
      if (chart.getDom().clientWidth !== chart.getWidth()) chart.resize();
      chart.setOption(complete(option, getComputedStyle(this.$el).fontFamily), true);
    },
    // The map fills most of the window, so a plain turn of the wheel must still scroll the page.
    wheel(event) {
      if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
    },
    clickRow({ target }) {
      const [code, row] = [target.closest("td.is-code"), target.closest("[data-plant]")];
      if (code) code.classList.add("unfolded");
      else if (row) this.plant(row.dataset.plant);
    },
  },
};
</script>
