import { Activity } from "../activity/Activity";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { Companies } from "../platform/Companies";
import { ProjectList } from "../projects/ProjectList";
import { useHolds, useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { Card, Page } from "../ui/layout";

const STATS = graphql(`
  query ProjectStats {
    projectStats {
      active
      paused
      completed
    }
  }
`);

function Stats() {
  const { projectStatus } = useTexts();
  const stats = useData(STATS, {}).data?.projectStats;
  return (
    <div className="stats">
      <p className="card">
        <strong>{stats?.active ?? "–"}</strong> {projectStatus.ACTIVE}
      </p>
      <p className="card">
        <strong>{stats?.paused ?? "–"}</strong> {projectStatus.PAUSED}
      </p>
      <p className="card">
        <strong>{stats?.completed ?? "–"}</strong> {projectStatus.COMPLETED}
      </p>
    </div>
  );
}

export function DashboardPage() {
  const t = useTexts();
  const { company } = useViewer();
  const seesActivity = useHolds("ACTIVITY_VIEW_OWN", "ACTIVITY_VIEW_ALL");

  // Only platform staff get here without a company.
  if (!company)
    return (
      <Page>
        <Companies />
      </Page>
    );
  return (
    <Page>
      <Stats />
      <Card title={t.projects}>
        <ProjectList first={5} />
      </Card>
      {seesActivity && <Activity title={t.activity} first={5} />}
    </Page>
  );
}
