import type { JSX } from "preact";
import type { DisplayDocument, Value } from "../lib/types";
import { headlineOfChange } from "../secrets/Change";
import { apiCall, sshSignature } from "../secrets/use";
import { apiCallLead } from "./ApiCall";
import { commandLead } from "./Command";
import { conversationOf, titleOfConversation } from "./conversation";
import { fileLead, patchLead } from "./FileChange";
import type { Headline } from "./Headline";
import { rootOf } from "./place";
import { signatureLead } from "./Signature";
import { toolLead } from "./tool";
import { member, money, textOf } from "./value";

const merchantLength = 60;

/** How one detail is told. The members that are not among its parts follow in a table, so that none is lost. */
export interface Lead {
  headline: Headline;
  /** Stands for the headline in a list, if that would say too little there. */
  brief?: Headline;
  /** The headline is a whole command line. */
  isCommand?: boolean;
  body?: JSX.Element;
  parts: (Value | undefined)[];
}

/** Reports whether a detail is a command or a tool call, which gates send. */
export function isCall(detail: Value): boolean {
  return ["run_command", "tool_call"].includes(member(detail, "type")?.text ?? "");
}

function callLead(detail: Value, place?: string): Lead | undefined {
  if (member(detail, "type")?.text === "run_command") return commandLead(detail);
  if (member(detail, "server")) return toolLead(detail, place);
  return fileLead(detail, place) ?? patchLead(detail, place) ?? toolLead(detail, place);
}

export function leadOf(detail: Value, shown: DisplayDocument): Lead {
  const call = isCall(detail) && callLead(detail, rootOf(shown));
  if (call) return call;
  const type = member(detail, "type")?.text;
  // Without effects, it is of a capability that the owner defined before these names were built in.
  if (type === apiCall && shown.effects) return apiCallLead(detail);
  if (type === sshSignature && shown.effects) return signatureLead(detail);
  const { description } = shown.capabilities.find(({ name }) => name === type) ?? shown.capabilities[0];
  const [amount, merchant] = [member(detail, "amount"), member(detail, "merchant")];
  const [total, payee] = [amount && money(amount), textOf(merchant)];
  if (!total) return { headline: { words: description }, parts: [] };
  if (type === "purchase" && payee && payee.length <= merchantLength)
    return { headline: { words: `Pay ${total} to`, quote: payee }, parts: [amount, merchant] };
  return { headline: { words: `${description}: ${total}` }, parts: [amount] };
}

/** Returns the details that a card tells. An operation's statement says all that its policy's own detail does. */
export function detailsOf({ details = [], operation }: DisplayDocument): Value[] {
  return details.filter((detail) => !operation || member(detail, "type")?.text !== "rego_policy");
}

/** The heading of a card. */
export type Title = Pick<Lead, "headline" | "brief" | "isCommand"> & {
  /** It is the binding message, which needs no other place then. */
  isMessage?: boolean;
};

export function titleOf(shown: DisplayDocument): Title {
  const { capabilities, abilities, redirect, actors, operation, binding_message: message } = shown;
  const [detail, ...others] = detailsOf(shown);
  const saying = (words: string): Title => ({ headline: { words } });
  if (shown.secret) return { headline: headlineOfChange(shown.secret) };
  const conversation = conversationOf(shown);
  if (conversation)
    return { ...saying(titleOfConversation(conversation)), brief: message ? { quote: message } : undefined };
  if (detail && !operation && others.length === 0) return leadOf(detail, shown);
  if (detail && !operation) return saying(`${others.length + 1} actions at once`);
  if (capabilities.length > 1 || capabilities[0].name !== "request_approval")
    return saying(capabilities.map(({ description }) => description).join(" + "));
  if (abilities?.includes("register_agents")) return saying("Pair with Assent");
  if (actors) return saying("Let an agent act for you");
  if (redirect || shown.user_code) return saying("Sign in with Assent");
  if (message && !operation) return { headline: { quote: message }, isMessage: true };
  return saying(shown.agent || operation ? "Approval needed" : "Sign in with Assent");
}

/** A heading that names a file or a tool holds when the details are cut short. One that counts their lines would not. */
export function titleOfAbridged(shown: DisplayDocument): Title {
  const title = titleOf(shown);
  return title.headline.code ? title : { headline: { words: shown.capabilities[0].description } };
}
