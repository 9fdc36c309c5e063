// Asks the server about each path before its page is shown, and again when the caller's rights change.
import { useEffect, type ReactNode } from "react";
import { Navigate, useLocation, useNavigate } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { NotFoundPage, useWasOpen } from "../pages/NotFoundPage";
import { NOTICE_MILLISECONDS } from "../ui/Toast";
import { useViewer } from "./viewer";

const ROUTE = graphql(`
  query Route($path: String!) {
    viewer {
      route(path: $path) {
        outcome
        redirectTo
        notice
      }
    }
  }
`);

export function RouteGuard({ children }: { children: ReactNode }) {
  const { pathname } = useLocation();
  const { navigation } = useViewer();
  const route = useData(ROUTE, { path: pathname }).data?.viewer?.route;
  const wasOpen = useWasOpen(pathname, route?.outcome === "ALLOW");

  if (!route) return null;
  if (route.outcome === "ALLOW") return children;
  if (route.redirectTo) return <Navigate to={route.redirectTo} state={route.notice} replace />;

  // "/" is everybody's way in, though not every profile has a page there.
  const home = navigation.find(({ key }) => key === "dashboard") ?? navigation[0];
  return pathname === "/" && home ? <Navigate to={home.path} replace /> : <NotFoundPage wasOpen={wasOpen} />;
}

/** Shows the notice that came with a redirect, then takes it and `?denied=1` out of the history. */
export function RedirectNotice() {
  const location = useLocation();
  const navigate = useNavigate();
  const notice = location.state as string | null;

  useEffect(() => {
    const search = new URLSearchParams(location.search);
    if (!notice && !search.has("denied")) return;
    search.delete("denied");
    const clear = () => void navigate({ search: search.toString() }, { replace: true });
    const timer = setTimeout(clear, NOTICE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [location, navigate, notice]);

  return (
    notice && (
      <p role="alert" className="toast">
        {notice}
      </p>
    )
  );
}
