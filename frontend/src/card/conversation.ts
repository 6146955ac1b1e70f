import type { Answer, DisplayDocument, Value } from "../lib/types";
import { member, textOf } from "./value";

export interface Option {
  label: string;
  description?: string;
  preview?: string;
}

export interface Question {
  text: string;
  header?: string;
  multiple: boolean;
  options: Option[];
}

/** An agent's questions or its plan. The server takes either only as a request's one detail. */
export type Conversation = { questions: Question[]; plan?: undefined } | { questions?: undefined; plan: string };

function questionOf(value: Value): Question {
  return {
    text: textOf(member(value, "question")) ?? "",
    header: textOf(member(value, "header")),
    multiple: member(value, "multiple")?.text === "true",
    options: (member(value, "options")?.children ?? []).map((option) => ({
      label: textOf(member(option, "label")) ?? "",
      description: textOf(member(option, "description")),
      preview: textOf(member(option, "preview")),
    })),
  };
}

export function conversationOf({ details }: DisplayDocument): Conversation | undefined {
  const detail = details?.[0];
  switch (textOf(member(detail, "type"))) {
    case "assent_questions":
      return { questions: (member(detail, "questions")?.children ?? []).map(questionOf) };
    case "assent_plan":
      return { plan: textOf(member(detail, "plan")) ?? "" };
    default:
      return undefined;
  }
}

export function titleOfConversation({ questions }: Conversation): string {
  if (!questions) return "Review a plan";
  return questions.length === 1 ? "Answer a question" : `Answer ${questions.length} questions`;
}

function isGiven(answer?: Answer): boolean {
  return Boolean(answer?.chosen?.length || answer?.text?.trim());
}

/** What a card's buttons say, and send, in reply to a conversation. */
export interface Reply {
  yes: string;
  no: string;
  noWithNote: string;
  answers?: Answer[];
  isIncomplete?: boolean;
}

export function replyTo({ questions }: Conversation, answers: Answer[]): Reply {
  if (!questions) return { yes: "Approve", no: "Send back", noWithNote: "Ask for changes…" };
  const isIncomplete = questions.some((_, index) => !isGiven(answers[index]));
  return { yes: "Answer", no: "Decline", noWithNote: "No, with a note…", answers, isIncomplete };
}
