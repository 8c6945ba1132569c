<template>
  <label class="year-slider">
    <span>Year</span>
    <b>{{ shown }}</b>
    <input type="range" aria-label="Year" :min="first" :max="last" :value="shown" @input="move" />
  </label>
</template>

<script>
module.exports = {
  data: () => ({ held: null }),
  computed: {
    shown() {
      return this.held === null ? this.year : this.held;
    },
  },
  watch: {
    year(year) {
      if (year === this.held) this.held = null;
    },
  },
  methods: {
    // A drag passes many years; only one at which it rests is worth drawing.
    move({ target }) {
      this.held = Number(target.value);
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        const year = Number(target.value);
        this.choose(year);
        if (year === this.year) this.held = null;
      }, 80);
    },
  },
};
</script>
