import { useData } from "../api/hooks";
import { graphql } from "../gql";

const CLIENT_OPTIONS = graphql(`
  query ClientOptions {
    clients(first: 200) {
      nodes {
        id
        name
      }
    }
  }
`);

export const useClientOptions = () => useData(CLIENT_OPTIONS, {}).data?.clients?.nodes ?? [];
