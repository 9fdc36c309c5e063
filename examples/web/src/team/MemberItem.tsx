// One member. The roles on offer and the toggles are data from the server, whatever they are called.
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { MemberFragment } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useRoleLabel, useViewer } from "../shell/viewer";
import { useFormat, useTexts } from "../texts";
import { Action, Choice, Switch } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Avatar, Summary } from "../ui/layout";
import { RowForm } from "../ui/RowForm";

graphql(`
  fragment Member on Member {
    user {
      id
      name
      email
    }
    role
    roleLabel
    toggles {
      name
      enabled
    }
    hourlyRateCents
    deactivatedAt
    canManage
  }
`);

const CHANGE_ROLE = graphql(`
  mutation ChangeRole($userId: ID!, $role: Role!) {
    changeMemberRole(userId: $userId, role: $role) {
      user {
        id
      }
      role
    }
  }
`);
const SET_TOGGLE = graphql(`
  mutation SetToggle($userId: ID!, $toggle: String!, $enabled: Boolean!) {
    setMemberToggle(userId: $userId, toggle: $toggle, enabled: $enabled) {
      user {
        id
      }
      toggles {
        name
        enabled
      }
    }
  }
`);
const SET_RATE = graphql(`
  mutation SetRate($userId: ID!, $cents: Cents) {
    setHourlyRate(userId: $userId, cents: $cents) {
      user {
        id
      }
    }
  }
`);
const DEACTIVATE = graphql(`
  mutation Deactivate($userId: ID!) {
    deactivateMember(userId: $userId) {
      user {
        id
      }
    }
  }
`);
const REACTIVATE = graphql(`
  mutation Reactivate($userId: ID!) {
    reactivateMember(userId: $userId) {
      user {
        id
      }
    }
  }
`);
const REMOVE = graphql(`
  mutation RemoveMember($userId: ID!) {
    removeMember(userId: $userId)
  }
`);

function MemberForm({ member, close }: { member: MemberFragment; close: () => void }) {
  const t = useTexts();
  const setRate = useChange(SET_RATE);
  const deactivate = useChange(DEACTIVATE);
  const reactivate = useChange(REACTIVATE);
  const remove = useChange(REMOVE);
  const { id: userId, name } = member.user;
  const isOwn = useViewer().user.id === userId;

  const actions = (
    <>
      {member.deactivatedAt ? (
        <Action run={() => reactivate({ userId }).finally(close)}>{t.reactivate}</Action>
      ) : (
        <Action
          confirm={isOwn ? t.reallyDeactivateSelf : undefined}
          run={() => deactivate({ userId }).finally(close)}
        >
          {t.deactivate}
        </Action>
      )}
      <Action className="danger" confirm={t.reallyRemove(name)} run={() => remove({ userId }).finally(close)}>
        {t.remove}
      </Action>
    </>
  );
  return (
    <RowForm
      fields={{ cents: { label: t.hourlyRate, value: member.hourlyRateCents, type: "money" } }}
      update={({ cents }: { cents: number | null }) => setRate({ userId, cents })}
      actions={actions}
      close={close}
    />
  );
}

export function MemberItem({ member }: { member: MemberFragment }) {
  const t = useTexts();
  const rate = useFormat().money(member.hourlyRateCents);
  const { assignableRoles, user } = useViewer();
  const labelOf = useRoleLabel();
  const changeRole = useChange(CHANGE_ROLE);
  const setToggle = useChange(SET_TOGGLE);
  const { id: userId, name, email } = member.user;

  return (
    <li aria-label={name}>
      <Avatar name={name} />
      <Summary
        name={name}
        details={[member.roleLabel, email, rate && `${rate}/h`, member.deactivatedAt && t.deactivated]}
      />
      <Control permission="TEAM_MANAGE" can={member.canManage}>
        <div className="row">
          <Choice
            label={t.role}
            value={member.role}
            options={assignableRoles}
            nameOf={labelOf}
            confirm={(role) =>
              userId === user.id
                ? t.reallyChangeOwnRole(labelOf(role))
                : t.reallyChangeRole(name, labelOf(role))
            }
            run={(role) => changeRole({ userId, role })}
          />
          <DialogButton title={name} label={t.edit}>
            {(close) => <MemberForm member={member} close={close} />}
          </DialogButton>
        </div>
      </Control>
      <Control permission="TEAM_GRANT" can={member.canManage}>
        <div className="row toggles">
          {member.toggles?.map(({ name: toggle, enabled }) => (
            <Switch
              key={toggle}
              label={t.toggles[toggle] ?? toggle}
              checked={enabled}
              run={(enabled) => setToggle({ userId, toggle, enabled })}
            />
          ))}
        </div>
      </Control>
    </li>
  );
}
