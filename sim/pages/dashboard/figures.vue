<template>
  <div class="figures" :data-drawn="drawn" @click="click" @wheel.capture="wheel" @mousewheel.capture="wheel">
    <figure v-for="(card, index) in parsed.cards" :key="index" :class="{ wide: card.wide }">
      <!-- `head` and `foot` come from the report's templates, which escape every value. -->
      <div v-html="card.head"></div>
      <div v-show="card.option" :class="['chart', { map: card.option && card.option.shades }]" :data-index="index"></div>
      <div v-html="card.foot"></div>
    </figure>
  </div>
</template>

<script>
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
    this.drawing = new Function(`${this.library}; return heatlogCharts;`)(); // the reports' own charts.js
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
        if (option) this.drawing.show(this.charts.get(element) || this.open(element), option, { year: this.parsed.year });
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
    wheel(event) {
      this.drawing.wheel(event);
    },
    click(event) {
      const row = event.target.closest("[data-plant]");
      if (row) this.plant(row.dataset.plant);
      else this.drawing.save(this.echarts, event);
    },
  },
};
</script>
