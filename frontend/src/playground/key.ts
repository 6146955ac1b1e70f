import { base64url, exportJWK, generateKeyPair, type JWK, type JWTPayload, SignJWT } from "jose";

export interface Key {
  jwk: JWK;
  /** Signs claims that are good for a minute, and once. */
  sign(typ: string, claims: JWTPayload, withKey?: boolean): Promise<string>;
}

export async function newKey(): Promise<Key> {
  const { privateKey, publicKey } = await generateKeyPair("Ed25519");
  const { kty, crv, x } = await exportJWK(publicKey);
  const jwk = { kty, crv, x };
  return {
    jwk,
    sign: (typ, claims, withKey) =>
      new SignJWT({ jti: crypto.randomUUID(), ...claims })
        .setProtectedHeader({ alg: "EdDSA", typ, ...(withKey && { jwk }) })
        .setIssuedAt()
        .setExpirationTime("1m")
        .sign(privateKey),
  };
}

export async function sha256(text: string, encoding: "hex" | "base64url"): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  if (encoding === "base64url") return base64url.encode(digest);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
