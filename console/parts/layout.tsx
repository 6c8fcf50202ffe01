// What every page is made of.
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import { type Loading, reasonOf } from "../api.ts";

export interface Children {
  children?: ComponentChildren;
}

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <img src={document.querySelector<HTMLLinkElement>("link[rel=icon]")?.href} alt="" width="24" height="24" />
      Caravan
    </span>
  );
}

/** A new page takes the focus, so that a keyboard or a screen reader goes on from its heading. */
export function Page(
  props: Children & { title: string; lead?: ComponentChildren; actions?: ComponentChildren },
): JSX.Element {
  const { title, lead, actions, children } = props;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, []);
  useEffect(() => {
    document.title = `${title} · Caravan`;
  }, [title]);
  return (
    <>
      <div class="heading">
        <div>
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {lead && <p class="lead">{lead}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </>
  );
}

export function Card({ title, aside, children }: Children & { title: string; aside?: ComponentChildren }): JSX.Element {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {aside && <div class="hint">{aside}</div>}
      </header>
      {children}
    </section>
  );
}

export type Tone = "good" | "warn" | "bad" | "live" | "plain";

export const Badge = ({ tone = "plain", children }: Children & { tone?: Tone }): JSX.Element => (
  <span class={`badge ${tone}`}>{children}</span>
);

export const ButtonLink = ({ href, children }: Children & { href: string }): JSX.Element => (
  <a class="button" href={href}>
    {children}
  </a>
);

export const Empty = ({ children }: Children): JSX.Element => <p class="empty">{children}</p>;

export function Loaded<T>({
  from,
  children,
}: {
  from: Loading<T>;
  children(value: T): ComponentChildren;
}): JSX.Element {
  const { value, error, reload } = from;
  return (
    <>
      {error !== undefined && (
        <div class="notice bad" role="alert">
          <span>
            {reasonOf(error)}.{value !== undefined && " What is shown may be out of date."}
          </span>
          <button type="button" onClick={reload}>
            Try again
          </button>
        </div>
      )}
      {value !== undefined && children(value)}
      {value === undefined && error === undefined && (
        <p class="empty loading" role="status">
          Loading…
        </p>
      )}
    </>
  );
}

/** Those with nothing to show are left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }): JSX.Element {
  const facts = Object.entries(of).filter(([, value]) => value !== undefined && value !== false);
  return (
    <dl class="facts">
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

const isLeaf = (value: unknown): boolean => [value].flat().every((each) => typeof each !== "object" || each === null);

/** Any JSON, as nested names and values. */
export function Tree({ value }: { value: unknown }): JSX.Element {
  // ASN.1's NULL says all by being there.
  if (isLeaf(value)) return <span class="leaf">{[value ?? "present"].flat().join(", ") || "empty"}</span>;
  const entries = Object.entries(value as object).filter(([, each]) => each !== undefined);
  if (!entries.length) return <span class="leaf">empty</span>;
  return (
    <dl class="tree">
      {entries.map(([name, each]) => (
        <div key={name} class={isLeaf(each) ? "pair" : undefined}>
          <dt>{Array.isArray(value) ? `[${name}]` : name}</dt>
          <dd>
            <Tree value={each} />
          </dd>
        </div>
      ))}
    </dl>
  );
}
