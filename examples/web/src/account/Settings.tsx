// The caller's own account, and those of the company's settings that they may change.
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import type { UpdateOwnUserInput } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { LanguageSwitch } from "../texts/LanguageSwitch";
import { CurrentPasswordField, Form, NewPasswordField, TextArea, type Values } from "../ui/Form";
import { Card, Page } from "../ui/layout";
import { RowForm } from "../ui/RowForm";
import { ChangeEmail } from "./address";
import { Sessions } from "./Sessions";

const UPDATE_OWN_USER = graphql(`
  mutation UpdateOwnUser($input: UpdateOwnUserInput!) {
    updateOwnUser(input: $input) {
      id
      name
      phone
    }
  }
`);
const CHANGE_PASSWORD = graphql(`
  mutation ChangePassword($currentPassword: String!, $newPassword: String!) {
    changePassword(currentPassword: $currentPassword, newPassword: $newPassword)
  }
`);
const RENAME_COMPANY = graphql(`
  mutation RenameCompany($name: String!) {
    renameCompany(name: $name) {
      id
      name
    }
  }
`);
const PORTAL = graphql(`
  query Portal {
    viewer {
      company {
        id
        portal {
          enabled
          welcomeText
        }
      }
    }
  }
`);
const CONFIGURE_PORTAL = graphql(`
  mutation ConfigurePortal($enabled: Boolean!, $welcomeText: String) {
    configurePortal(enabled: $enabled, welcomeText: $welcomeText) {
      id
    }
  }
`);

function Portal() {
  const t = useTexts();
  const portal = useData(PORTAL, {}).data?.viewer?.company?.portal;
  const configure = useChange(CONFIGURE_PORTAL);
  if (!portal) return null;

  const save = ({ text, optional }: Values) =>
    configure({ enabled: text("enabled") === "on", welcomeText: optional("welcomeText") });
  return (
    <Card title={t.portal}>
      <Form submit={t.save} success={t.saved} onSubmit={save}>
        <label className="check">
          <input type="checkbox" role="switch" name="enabled" defaultChecked={portal.enabled} />
          {t.portalEnabled}
        </label>
        <TextArea label={t.welcomeText} name="welcomeText" defaultValue={portal.welcomeText ?? ""} />
      </Form>
    </Card>
  );
}

export function Settings() {
  const t = useTexts();
  const { user, company } = useViewer();
  const updateOwnUser = useChange(UPDATE_OWN_USER);
  const changePassword = useChange(CHANGE_PASSWORD);
  const renameCompany = useChange(RENAME_COMPANY);

  const savePassword = ({ text, reset }: Values) =>
    changePassword({ currentPassword: text("currentPassword"), newPassword: text("newPassword") }).then(
      reset,
    );

  return (
    <div className="tiles">
      <Card title={t.language} actions={<LanguageSwitch />} />
      <Card title={t.personalDetails}>
        <RowForm
          update={(input: UpdateOwnUserInput) => updateOwnUser({ input })}
          fields={{
            name: { label: t.name, value: user.name, required: true },
            phone: { label: t.phone, value: user.phone, type: "tel" },
          }}
        />
      </Card>
      <Card title={t.changePassword}>
        <Form submit={t.save} success={t.saved} onSubmit={savePassword}>
          <CurrentPasswordField />
          <NewPasswordField name="newPassword" />
        </Form>
      </Card>
      <ChangeEmail />
      <Sessions />
      <Control permission="COMPANY_EDIT">
        <Card title={t.company}>
          <RowForm
            update={renameCompany}
            fields={{ name: { label: t.name, value: company?.name, required: true } }}
          />
        </Card>
      </Control>
      <Control permission="PORTAL_CONFIGURE">
        <Portal />
      </Control>
    </div>
  );
}

export function SettingsPage() {
  return (
    <Page>
      <Settings />
    </Page>
  );
}
