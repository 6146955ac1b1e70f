/** One place where an API's key may go, and the form that it goes in. */
export interface Reach {
  origin: string;
  base_path?: string;
  header: string;
  scheme?: string;
  user?: string;
  git_user?: string;
}

/** All that the server tells about a secret. It has nothing of the key. */
export interface Secret {
  id?: string;
  name: string;
  kind: "api" | "ssh";
  preset?: string;
  reaches?: Reach[];
  key_variables?: string[];
  url_variables?: string[];
  host_variables?: string[];
  public_key?: string;
  fingerprint?: string;
  added_at?: string;
}

/** What a request would make of a secret. It has no `before` if the name is free, and no `after` for a removal. */
export interface SecretChange {
  before?: Secret;
  after?: Secret;
}

export interface Preset {
  name: string;
  title: string;
  api: string;
}
