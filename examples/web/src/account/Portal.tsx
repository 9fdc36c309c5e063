import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import type { ConfigurePortalMutationVariables } from "../gql/graphql";
import { useTexts } from "../texts";
import { Switch } from "../ui/Action";
import { Card } from "../ui/layout";
import { RowForm } from "../ui/RowForm";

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
      portal {
        enabled
        welcomeText
      }
    }
  }
`);

export function Portal() {
  const t = useTexts();
  const { data, refetch } = useData(PORTAL, {});
  const configure = useChange(CONFIGURE_PORTAL);
  const portal = data?.viewer?.company?.portal;
  if (!portal) return null;

  // The mutation sets both values and has no `ifUpdatedAt`, so the other one is read just before.
  const save = async (change: Partial<ConfigurePortalMutationVariables>) => {
    const { enabled, welcomeText } = (await refetch()).data?.viewer?.company?.portal ?? portal;
    return configure({ enabled, welcomeText, ...change });
  };
  return (
    <Card title={t.portal}>
      <Switch label={t.portalEnabled} checked={portal.enabled} run={(enabled) => save({ enabled })} />
      <RowForm
        update={save}
        fields={{ welcomeText: { label: t.welcomeText, value: portal.welcomeText, type: "lines" } }}
      />
    </Card>
  );
}
