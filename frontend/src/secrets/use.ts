/** The capabilities with which a program uses a secret. */
export const [apiCall, sshSignature] = ["secret_api_call", "secret_ssh_signature"];

export function usesSecret(capability: string | undefined): boolean {
  return capability === apiCall || capability === sshSignature;
}
