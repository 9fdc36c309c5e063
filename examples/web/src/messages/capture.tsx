// Gets a file from the camera or the microphone.
import { Camera, Mic, Square } from "lucide-react";
import { useEffect, useRef, useState, type ChangeEvent } from "react";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { toast } from "../ui/Toast";

interface Props {
  send: (file: File) => void;
  disabled: boolean;
}

export function PhotoButton({ send, disabled }: Props) {
  const t = useTexts();
  const input = useRef<HTMLInputElement>(null);

  function picked({ target }: ChangeEvent<HTMLInputElement>) {
    const file = target.files?.[0];
    if (file) send(file);
    // Or picking the same file again would not count as a change.
    target.value = "";
  }

  return (
    <>
      <button
        type="button"
        aria-label={t.photo}
        title={t.photo}
        disabled={disabled}
        onClick={() => input.current?.click()}
      >
        <Camera />
      </button>
      <input ref={input} type="file" accept="image/*" hidden onChange={picked} />
    </>
  );
}

export function VoiceButton({ send, disabled }: Props) {
  const t = useTexts();
  const [recorder, setRecorder] = useState<MediaRecorder>();

  // Releases the microphone, also when a recording is discarded or its page is left.
  useEffect(() => () => recorder?.stream.getTracks().forEach((track) => track.stop()), [recorder]);

  async function start() {
    try {
      const started = new MediaRecorder(await navigator.mediaDevices.getUserMedia({ audio: true }));
      started.start();
      setRecorder(started);
    } catch {
      toast(t.noMicrophone);
    }
  }

  async function finish(running: MediaRecorder) {
    const { data } = await new Promise<BlobEvent>((resolve) => {
      running.addEventListener("dataavailable", resolve);
      running.stop();
    });
    setRecorder(undefined);
    send(new File([data], "voice", { type: data.type }));
  }

  return (
    <fieldset className={recorder ? "control recording" : "control"} role="presentation" disabled={disabled}>
      {recorder ? (
        <Action className="danger" run={() => finish(recorder)}>
          <Square /> {t.stopAndSend}
        </Action>
      ) : (
        <Action label={t.recordVoice} run={start}>
          <Mic />
        </Action>
      )}
      {recorder && (
        <button type="button" aria-label={t.discardRecording} onClick={() => setRecorder(undefined)}>
          {t.discard}
        </button>
      )}
    </fieldset>
  );
}
