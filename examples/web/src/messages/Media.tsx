// A message's photo or recording. Each answer has a newly signed URL, and a new `src` would stop the
// playback, so the first one stays until it fails.
import { useApolloClient } from "@apollo/client/react";
import { useRef, useState } from "react";
import { graphql } from "../gql";
import type { MessageFragment } from "../gql/graphql";
import { useTexts } from "../texts";
import { useReportFailure } from "../ui/Action";

const FILE_URL = graphql(`
  query FileUrl($id: ID!) {
    message(id: $id) {
      attachment {
        url
      }
    }
  }
`);

export function Media({ message: { id, kind, body }, url }: { message: MessageFragment; url: string }) {
  const t = useTexts();
  const client = useApolloClient();
  const report = useReportFailure();
  const [src, setSrc] = useState(url);
  // A format that this browser cannot show fails with every URL.
  const mayRenew = useRef(true);

  function renew() {
    if (!mayRenew.current) return;
    mayRenew.current = false;
    client
      .query({ query: FILE_URL, variables: { id }, fetchPolicy: "no-cache" })
      .then(({ data }) => setSrc(data?.message?.attachment?.url ?? src), report);
  }

  function loaded() {
    mayRenew.current = true;
  }

  return kind === "PHOTO" ? (
    <img src={src} alt={body ?? t.photo} onError={renew} />
  ) : (
    <audio src={src} controls preload="metadata" onLoadedMetadata={loaded} onError={renew} />
  );
}
