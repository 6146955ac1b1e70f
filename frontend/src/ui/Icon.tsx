import type { JSX } from "preact";

const paths = {
  check: "m5 12.5 4.5 4.5L19 7",
  cross: "M6 6l12 12M18 6 6 18",
  clock: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zm0 4.5V12l3 2",
  key: "M8 11a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.2 1.3L20 3.5M16.5 7l3 3",
  warning: "M12 4 2.5 20h19zM12 10v4.5M12 17.3v.2",
  shield: "M12 3 5 6v5.5c0 4.3 2.8 7.7 7 9.5 4.2-1.8 7-5.2 7-9.5V6zm-3 9 2.2 2.2L15 10",
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM12 7.5v5.5M12 16.3v.2",
  folder: "M3.5 5.5h6l2 2.5h9v11h-17z",
  inbox: "M3.5 13.5 6 5h12l2.5 8.5V19h-17zm0 0H9a3 3 0 0 0 6 0h5.5",
  info: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zm0 8v5.5M12 7.7v.2",
  bolt: "M13 3 5 13.5h6L10.5 21 19 10h-6z",
  moon: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  pause: "M9 5v14M15 5v14",
  rule: "M4 7h9m4 0h3M4 17h3m4 0h9M15 5v4M9 15v4",
  app: "M4 5h16v14H4zM4 9h16",
  host: "M5 5h14v10H5zM3 19h18",
  phone: "M7.5 3h9v18h-9zM11 18h2",
  arrow: "M3 12h17m-6-6 6 6-6 6",
  undo: "M9 5 4 10l5 5M4 10h10.5a5 5 0 0 1 0 10H11",
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
