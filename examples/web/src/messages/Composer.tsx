// Posts text, a photo or a voice message: into a project or, without one, into the inbox.
import { useApolloClient, useMutation } from "@apollo/client/react";
import { AtSign } from "lucide-react";
import { useState } from "react";
import { graphql } from "../gql";
import { Control } from "../shell/Control";
import { ColleagueSelect } from "../team/colleagues";
import { useTexts } from "../texts";
import { Form, TextArea, type Values } from "../ui/Form";
import { PhotoButton, VoiceButton } from "./capture";
import { showMessage } from "./message";
import { useUpload } from "./useUpload";

const POST_MESSAGE = graphql(`
  mutation PostMessage($input: PostMessageInput!) {
    posted: postMessage(input: $input) {
      ...PostedMessage
    }
  }
`);
const POST_PHOTO = graphql(`
  mutation PostPhoto($projectId: ID, $photo: Upload!, $caption: String) {
    posted: postPhoto(projectId: $projectId, photo: $photo, caption: $caption) {
      ...PostedMessage
    }
  }
`);
const POST_VOICE = graphql(`
  mutation PostVoice($projectId: ID, $audio: Upload!) {
    posted: postVoiceMessage(projectId: $projectId, audio: $audio) {
      ...PostedMessage
    }
  }
`);

export function Composer({ project }: { project?: { id: string; canPost: boolean; canMention: boolean } }) {
  const t = useTexts();
  const client = useApolloClient();
  const [postMessage] = useMutation(POST_MESSAGE, {
    onCompleted: ({ posted }) => showMessage(client, posted),
  });
  const [postPhoto] = useMutation(POST_PHOTO, { onCompleted: ({ posted }) => showMessage(client, posted) });
  const [postVoice] = useMutation(POST_VOICE, { onCompleted: ({ posted }) => showMessage(client, posted) });
  const [mentioning, setMentioning] = useState(false);
  const [body, setBody] = useState("");
  const upload = useUpload();
  const projectId = project?.id;

  // What has been typed since stays.
  const clear = () => setBody((typed) => (typed === body ? "" : typed));

  function sendPhoto(photo: File) {
    const variables = { projectId, photo, caption: body.trim() || null };
    upload.start((context) => {
      clear();
      return postPhoto({ variables, context, onError: () => setBody((typed) => typed || body) });
    });
  }

  function sendVoice(audio: File) {
    upload.start((context) => postVoice({ variables: { projectId, audio }, context }));
  }

  async function send({ optional }: Values) {
    const mentionId = optional("mentionId");
    const input = { projectId, body, ...(mentionId && { mentionIds: [mentionId] }) };
    await postMessage({ variables: { input } });
    clear();
    setMentioning(false);
  }

  const actions = (
    <>
      <Control permission="PHOTO_UPLOAD">
        <PhotoButton send={sendPhoto} disabled={upload.isBusy} />
      </Control>
      <Control permission="VOICE_RECORD">
        <VoiceButton send={sendVoice} disabled={upload.isBusy} />
      </Control>
      <Control permission="MESSAGE_MENTION" can={project?.canMention}>
        <button
          type="button"
          aria-label={t.mention}
          aria-pressed={mentioning}
          onClick={() => setMentioning(!mentioning)}
        >
          <AtSign />
        </button>
      </Control>
    </>
  );
  return (
    <Control permission="MESSAGE_POST" can={project?.canPost}>
      <Form submit={t.send} actions={actions} onSubmit={send}>
        <TextArea
          label={t.message}
          name="body"
          value={body}
          onChange={({ target }) => setBody(target.value)}
          required
        />
        {mentioning && <ColleagueSelect label={t.person} name="mentionId" />}
        {upload.status}
      </Form>
    </Control>
  );
}
