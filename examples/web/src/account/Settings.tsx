// The caller's own account, and those of the company's settings that they may change.
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { UpdateOwnUserInput } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { LanguageSwitch } from "../texts/LanguageSwitch";
import { CurrentPasswordField, Form, NewPasswordField, type Values } from "../ui/Form";
import { Card, Page } from "../ui/layout";
import { RowForm } from "../ui/RowForm";
import { ChangeEmail } from "./address";
import { Portal } from "./Portal";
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
      <Card title={t.personalDetails} actions={<LanguageSwitch />}>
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
