// One upload at a time, with its progress. A file that did not arrive is kept, to be sent again.
import type { DefaultContext } from "@apollo/client";
import { useState } from "react";
import { toProblem, type Problem } from "../api/errors";
import { useTexts } from "../texts";

type Send = (context: DefaultContext) => Promise<unknown>;

export function useUpload() {
  const t = useTexts();
  const [share, setShare] = useState<number>();
  const [failed, setFailed] = useState<Problem & { send: Send }>();

  function start(send: Send) {
    setFailed(undefined);
    setShare(0);
    send({ onProgress: setShare })
      .catch((error: unknown) => setFailed({ ...toProblem(error, t), send }))
      .finally(() => setShare(undefined));
  }

  const status = failed ? (
    <div className="row">
      <p role="alert" className="problem">
        {failed.message}
      </p>
      {/* A file that the server found fault with would be refused again. */}
      {!failed.field && (
        <button type="button" onClick={() => start(failed.send)}>
          {t.retry}
        </button>
      )}
      <button type="button" className="quiet" onClick={() => setFailed(undefined)}>
        {t.discard}
      </button>
    </div>
  ) : (
    share !== undefined && <progress aria-label={t.uploading} value={share} />
  );
  return { start, status, isBusy: share !== undefined };
}
