// The console's frame, and which page an address leads to.
import { type JSX, render } from "preact";
import { setKey, useEvent, useSignedIn } from "./api.ts";
import { DialoguePage } from "./dialogue/page.tsx";
import { DialoguesPage } from "./pages/dialogues.tsx";
import { OverviewPage } from "./pages/overview.tsx";
import { ReferencePage } from "./pages/reference.tsx";
import { ServicePage, ServicesPage } from "./pages/services.tsx";
import { SignInPage } from "./pages/sign-in.tsx";
import { SimulatePage } from "./pages/simulate.tsx";
import { SubscriberPage } from "./pages/subscriber.tsx";
import { SubscribersPage } from "./pages/subscribers.tsx";
import { TariffsPage } from "./pages/tariffs.tsx";
import { Brand, Empty, Page } from "./parts/layout.tsx";
import { NewTariffPage, TariffPage } from "./tariff/page.tsx";

const SECTIONS = {
  "": "Overview",
  subscribers: "Subscribers",
  dialogues: "Dialogues",
  tariffs: "Tariffs",
  services: "Services",
  api: "API",
};

function pageAt(section: string, id?: string, version?: string): JSX.Element {
  switch (section) {
    case "":
      return <OverviewPage />;
    case "subscribers":
      return id ? <SubscriberPage imsi={id} /> : <SubscribersPage />;
    case "dialogues":
      return id ? <DialoguePage id={id} /> : <DialoguesPage />;
    case "tariffs":
      return id ? <TariffPage id={id} version={version} /> : <TariffsPage />;
    case "new-tariff":
      return <NewTariffPage />;
    case "services":
      return id ? <ServicePage serviceKey={id} /> : <ServicesPage />;
    case "new-service":
      return <ServicePage />;
    case "simulate":
      return <SimulatePage imsi={id} />;
    case "api":
      return <ReferencePage />;
    default:
      return (
        <Page title="No such page">
          <Empty>This address leads nowhere. Choose a page above.</Empty>
        </Page>
      );
  }
}

function Console(): JSX.Element {
  useEvent("hashchange");
  // The longest is #/tariffs/ID/versions/NUMBER.
  const [, section = "", id, , version] = location.hash.split("/");
  if (!useSignedIn()) return <SignInPage />;
  const current = section.replace(/^new-(.*)/, "$1s");
  return (
    <>
      <header class="bar">
        <Brand />
        <nav aria-label="Pages">
          {Object.entries(SECTIONS).map(([name, label]) => (
            <a key={name} href={`#/${name}`} aria-current={name === current ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <div class="actions">
          <a class="button primary" href="#/simulate">
            Simulate
          </a>
          <button type="button" class="quiet" onClick={() => setKey(undefined)}>
            Sign out
          </button>
        </div>
      </header>
      <main key={location.hash}>{pageAt(section, id, version)}</main>
    </>
  );
}

render(<Console />, document.body.appendChild(document.createElement("div")));
