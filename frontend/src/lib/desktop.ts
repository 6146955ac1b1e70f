interface WailsRuntime {
  EventsOn(name: "changed" | "raised", listener: (byRequest?: boolean) => void): () => void;
  Quit(): void;
}

/** The desktop app's runtime, which exists only in its window. */
export const desktop = (window as { runtime?: WailsRuntime }).runtime;
