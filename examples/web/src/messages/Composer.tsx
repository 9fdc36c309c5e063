// Posts text, a photo or a voice message: into a project or, without one, into the inbox.
import { useApolloClient, useMutation } from "@apollo/client/react";
import { AtSign } from "lucide-react";
import { useState } from "react";
import { graphql } from "../gql";
import { Control } from "../shell/Control";
import { ColleagueSelect } from "../team/ColleagueSelect";
import { useTexts } from "../texts";
import { Form, TextArea, type Values } from "../ui/Form";
import { PhotoButton, VoiceButton } from "./capture";
import { showMessage } from "./message";

const POST_MESSAGE = graphql(`
  mutation PostMessage($input: PostMessageInput!) {
    posted: postMessage(input: $input) {
      ...PostedMessage
    }
  }
`);
const POST_PHOTO = graphql(`
  mutation PostPhoto($projectId: ID, $photo: Upload!) {
    posted: postPhoto(projectId: $projectId, photo: $photo) {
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
  const projectId = project?.id;

  async function send({ text, optional, reset }: Values) {
    const mentionId = optional("mentionId");
    const input = { projectId, body: text("body"), ...(mentionId && { mentionIds: [mentionId] }) };
    await postMessage({ variables: { input } });
    reset();
    setMentioning(false);
  }

  const actions = (
    <>
      <Control permission="PHOTO_UPLOAD">
        <PhotoButton send={(photo) => postPhoto({ variables: { projectId, photo } })} />
      </Control>
      <Control permission="VOICE_RECORD">
        <VoiceButton send={(audio) => postVoice({ variables: { projectId, audio } })} />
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
        <TextArea label={t.message} name="body" required />
        {mentioning && <ColleagueSelect label={t.person} name="mentionId" />}
      </Form>
    </Control>
  );
}
