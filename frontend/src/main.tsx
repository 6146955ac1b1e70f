import { render } from "preact";
import { App } from "./App";
import { desktop } from "./lib/desktop";
import { refresh } from "./lib/live";
import { navigate, takeFragment } from "./lib/route";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/parts.css";
import "./styles/card.css";
import "./styles/dashboard.css";

function start(): void {
  render(<App fragment={takeFragment()} />, document.getElementById("app") as HTMLElement);
}

addEventListener("hashchange", start); // a new set-up link, pasted into the same tab
addEventListener("storage", refresh); // another tab has signed in or out
document.addEventListener("visibilitychange", refresh);

if (desktop) {
  desktop.EventsOn("raised", () => navigate("/"));
  addEventListener("keydown", (event) => {
    if ((event.ctrlKey || event.metaKey) && event.key === "q") desktop?.Quit();
  });
}

start();
