// A report's choice of section, place and year. The HTML of every card was escaped when the page was written.
(async () => {
  const one = (selector) => document.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const packed = Uint8Array.from(atob(one("#sheets").textContent), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { sheets, tiles, places, flows, geography } = await new Response(unpacked).json();
  const [placeChoice, yearChoice, tabbed] = [one("#place"), one("#year"), document.body.classList.contains("tabbed")];
  if (geography) echarts.registerMap("world", geography);

  function draw(everything) {
    const [place, year] = [placeChoice?.value ?? "", yearChoice?.value ?? ""];
    const keys = { "": "", place, year, "place year": `${place} ${year}` };
    if (yearChoice) one("#chosen-year").textContent = year;
    if (tiles) one("#tiles").innerHTML = tiles[keys["place year"]];
    const open = Math.max(0, all("nav a").findIndex((link) => link.hash === location.hash));
    all("section").forEach((section, index) => {
      section.hidden = tabbed && !everything && index !== open;
      all("nav a")[index].classList.toggle("open", tabbed && index === open);
      for (const grid of section.hidden ? [] : all(".figures", section)) {
        const key = keys[grid.dataset.by], cards = sheets[grid.dataset.sheet][key];
        if (grid.dataset.key !== key) {
          all(".chart", grid).forEach((element) => echarts.dispose(element));
          grid.innerHTML = cards.map(({ html }) => html).join("");
          grid.dataset.key = key;
        }
        const narrowed = grid.dataset.by === "year" && place ? { ...places[place], arcs: flows[keys["place year"]] } : {};
        all("figure", grid).forEach((figure, at) => {
          const element = figure.querySelector(".chart");
          if (!element) return;
          const chart = echarts.getInstanceByDom(element) || echarts.init(element);
          heatlogCharts.show(chart, cards[at].option, { year: everything ? 0 : Number(year), ...narrowed });
        });
      }
    });
    document.body.dataset.drawn = keys["place year"];
  }

  for (const choice of [placeChoice, yearChoice]) choice?.addEventListener("input", () => draw());
  for (const link of tabbed ? all("nav a") : []) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      history.replaceState(null, "", link.hash);
      draw();
    });
  }
  for (const name of ["hashchange", "resize", "afterprint"]) addEventListener(name, () => draw());
  addEventListener("beforeprint", () => draw(true));
  addEventListener("click", (event) => heatlogCharts.save(echarts, event));
  for (const name of ["wheel", "mousewheel"]) addEventListener(name, heatlogCharts.wheel, true);
  draw();
})();
