// One short message at the foot of the screen.
import { makeVar } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";

export const NOTICE_MILLISECONDS = 4000;

const message = makeVar<string | null>(null);
let timer: number | undefined;

export function toast(text: string) {
  message(text);
  clearTimeout(timer);
  timer = window.setTimeout(() => message(null), NOTICE_MILLISECONDS);
}

export function Toast() {
  const text = useReactiveVar(message);
  return (
    text && (
      <p role="alert" className="toast">
        {text}
      </p>
    )
  );
}
