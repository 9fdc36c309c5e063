import { useData } from "../api/hooks";
import { graphql } from "../gql";

const PROJECT_OPTIONS = graphql(`
  query ProjectOptions {
    projects(first: 200, orderBy: { field: NAME, direction: ASC }) {
      nodes {
        id
        name
      }
    }
  }
`);

export const useProjectOptions = () => useData(PROJECT_OPTIONS, {}).data?.projects?.nodes ?? [];
