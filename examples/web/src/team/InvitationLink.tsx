import { graphql } from "../gql";
import type { SentInvitationFragment } from "../gql/graphql";
import { useTexts } from "../texts";

graphql(`
  fragment SentInvitation on SentInvitation {
    token
    invitation {
      id
      email
    }
  }
`);

/** A server that sends no mail hands over the token, for the inviter to pass on. */
export function InvitationLink({ sent: { token, invitation } }: { sent: SentInvitationFragment }) {
  const t = useTexts();
  if (!token)
    return (
      <p role="status" className="banner">
        {t.invitationSent(invitation.email)}
      </p>
    );
  return (
    <label className="banner">
      {t.passOnLink(invitation.email)}
      <input
        readOnly
        value={`${location.origin}/invite/${token}`}
        onFocus={({ target }) => target.select()}
      />
    </label>
  );
}
