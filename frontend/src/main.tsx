import { render } from "preact";
import { App } from "./App";
import { keepSetupToken } from "./lib/api";
import { desktop } from "./lib/desktop";
import { refresh } from "./lib/live";
import { navigate, takeFragment } from "./lib/route";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/parts.css";
import "./styles/card.css";
import "./styles/decide.css";
import "./styles/inbox.css";
import "./styles/conversation.css";
import "./styles/operation.css";
import "./styles/dashboard.css";
import "./styles/history.css";
import "./styles/phone.css";
import "./styles/connect.css";
import "./styles/secrets.css";

function start(): void {
  const fragment = takeFragment();
  if (location.pathname === "/setup") keepSetupToken(fragment);
  render(<App fragment={fragment} />, document.getElementById("app") as HTMLElement);
}

addEventListener("hashchange", start); // a new set-up link, pasted into the same tab
addEventListener("storage", refresh); // another tab has signed in or out
document.addEventListener("visibilitychange", refresh);

if (desktop) {
  desktop.EventsOn("raised", (byRequest) => {
    const isInUse = byRequest && document.hasFocus(); // the owner may be filling in a form
    if (!isInUse) navigate("/");
  });
  addEventListener("keydown", (event) => {
    if ((event.ctrlKey || event.metaKey) && event.key === "q") desktop?.Quit();
  });
}

start();
