import {
  bufferToBase64URLString,
  type PublicKeyCredentialCreationOptionsJSON,
  type PublicKeyCredentialRequestOptionsJSON,
  type RegistrationResponseJSON,
  startAuthentication,
  startRegistration,
} from "@simplewebauthn/browser";

/** Returns an assertion, encoded for the Passkey-Assertion header. */
export async function assert(optionsJSON: PublicKeyCredentialRequestOptionsJSON): Promise<string> {
  const assertion = await startAuthentication({ optionsJSON }).catch(explain);
  const json = JSON.stringify({ ...assertion, clientExtensionResults: {} });
  return bufferToBase64URLString(new TextEncoder().encode(json).buffer);
}

export async function create(optionsJSON: PublicKeyCredentialCreationOptionsJSON): Promise<RegistrationResponseJSON> {
  const credential = await startRegistration({ optionsJSON }).catch(explain);
  return { ...credential, clientExtensionResults: {} };
}

function explain(error: Error): never {
  switch (error.name) {
    case "InvalidStateError":
      throw new Error("This device already holds a passkey for Assent. Use another device or a security key.");
    case "NotAllowedError":
    case "AbortError":
      throw new Error("The passkey prompt was closed, or could not verify you. Nothing has changed.");
    default:
      throw new Error(`The browser could not use a passkey: ${error.message}`);
  }
}
