// What the other scripts share: the page's data, files loaded on demand, figures as text, and the check for staleness.
"use strict";

const almwatch = (() => {
  const data = JSON.parse(document.getElementById("page-data").textContent);
  const byId = (id) => document.getElementById(id);
  const scripts = new Map();
  const received = new Map();

  /** An element whose children are other elements or plain text, never markup. */
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function raise(banner, lead, text) {
    if (!banner.hidden && banner.lastChild.textContent === text) return;
    banner.replaceChildren(element("b", {}, `✕ ${lead} `), text);
    banner.hidden = false;
  }

  function loadScript(path) {
    if (!scripts.has(path)) {
      const loading = new Promise((onload, reject) => {
        const onerror = () => {
          scripts.delete(path);
          reject(new Error(`${path} could not be read. Reload the page, or run “almwatch dashboard”.`));
        };
        document.head.append(element("script", { src: path, onload, onerror }));
      });
      scripts.set(path, loading);
    }
    return scripts.get(path);
  }

  /** A data file's content. One of another edition than this page's is refused, so that two runs never mix. */
  async function load(name, edition) {
    await loadScript(`data/${name}.js?${edition}`);
    if (received.get(name)?.edition !== edition) {
      throw new Error("The dashboard has been refreshed since this page was opened. Reload the page.");
    }
    return received.get(name).content;
  }

  /** A step that loads files and then fills a section. Of several under way, only the last one fills it. */
  function updater(section, fetch, fill) {
    let turns = 0;
    return async () => {
      const turn = ++turns;
      section.setAttribute("aria-busy", "true");
      try {
        const loaded = await fetch();
        if (turn !== turns) return;
        section.classList.remove("failed");
        await fill(loaded);
      } catch (error) {
        if (turn !== turns) return;
        section.classList.add("failed");
        raise(section.querySelector(".trouble"), "Not shown.", error.message);
      }
      if (turn === turns) section.setAttribute("aria-busy", "false");
    };
  }

  function show(value, decimals, signDisplay = "negative") {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return value.toLocaleString("en-US", { ...digits, signDisplay });
  }

  function checkStale() {
    const hours = Math.floor((Date.now() - Date.parse(data.nextDeadline)) / 3.6e6);
    if (hours < 0) return;
    const ago = hours < 2 ? "" : hours < 48 ? `, ${hours} hours ago` : `, ${show(Math.floor(hours / 24), 0)} days ago`;
    const due = data.nextDeadlineText + ago;
    const held = data.date ? `These figures are of ${data.date}. ` : "";
    const advice = "If reloading the page does not help, “almwatch status” says why.";
    raise(byId("stale"), "Stale.", `${held}The figures of ${data.nextDay} were due by ${due}. ${advice}`);
  }

  checkStale();
  setInterval(checkStale, 60_000);
  const receive = (name, edition, content) => received.set(name, { edition, content });
  return { data, byId, element, load, loadScript, receive, show, updater };
})();
