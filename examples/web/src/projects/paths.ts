// Where each profile keeps its projects.
import { useViewer } from "../shell/viewer";

const PATHS = {
  TRADES: { list: "/app/projects", of: (id: string) => `/app/projects/${id}` },
  // The policy has no route for a single bus route, and route decisions ignore the query string.
  DISPATCH: { list: "/busflow", of: (id: string) => `/busflow?id=${id}` },
  FIRM: { list: "/declarations", of: (id: string) => `/declarations/${id}` },
};

export function useProjectPaths() {
  return PATHS[useViewer().company?.profile ?? "DISPATCH"];
}
