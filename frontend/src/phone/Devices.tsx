import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { formatDay, formatTime } from "../lib/time";
import { Feedback } from "../ui/Elsewhere";
import { Failure, Notice } from "../ui/Notice";
import { Group, Row } from "../ui/Row";
import { PhoneAccess } from "./PhoneAccess";
import { canPush, ownSubscription, subscribe } from "./push";

interface Device {
  id: string;
  name: string;
  origin?: string;
  stranded?: boolean;
  deliveries: { at: string; problem?: string }[];
}

export interface DeviceList {
  devices: Device[];
  push_key: string;
  discreet: boolean;
  phone_delay_sec: number;
  subscribed: string[];
}

function stateOf({ deliveries, stranded, origin }: Device): string {
  if (stranded) return `Paired at ${origin}, which is not served now`;
  const states = deliveries.map(({ at, problem }) => {
    if (at.startsWith("0001")) return "Notifications are on";
    return `Last push, ${formatDay(at)} ${formatTime(at)}: ${problem ?? "taken by the push service"}`;
  });
  return states.join(" · ") || "Notifications are off";
}

function DeviceRow({ device }: { device: Device }): JSX.Element {
  const action = useAction();
  const { id, name, origin, deliveries } = device;
  const control = (label: string, verb: string): JSX.Element => (
    <button
      type="button"
      class="small"
      aria-label={`${label} the device ${name}`}
      disabled={action.busy}
      onClick={() => action.run(() => post(`/owner/devices/${id}/${verb}`))}
    >
      {label}
    </button>
  );
  const tone = deliveries.some(({ problem }) => problem) ? "warning" : "plain";
  return (
    <>
      <Row icon={origin ? "phone" : "host"} tone={tone} title={name} note={stateOf(device)}>
        <div class="controls">
          {deliveries.length > 0 && control("Test", "test")}
          {control("Remove", "remove")}
        </div>
      </Row>
      <Feedback action={action} />
    </>
  );
}

/** Offers notifications to a browser that does not get them. */
export function TurnOnPush(): JSX.Element | null {
  const { surface } = useStatus();
  const action = useAction();
  const list = useLive<DeviceList>("/owner/devices").data;
  const [isOn, setIsOn] = useState(true);
  useEffect(() => {
    if (list) void ownSubscription().then((id) => setIsOn(list.subscribed.includes(id ?? "")));
  }, [list]);
  if (!list || isOn || surface === "window") return null;
  if (!canPush)
    return <Notice>For notifications on an iPhone, add this page to the Home Screen, and open it from there.</Notice>;
  const name = surface === "phone" ? "Phone" : "A browser on the computer";
  return (
    <>
      <button type="button" disabled={action.busy} onClick={() => action.run(() => subscribe(list.push_key, name))}>
        Turn on notifications here
      </button>
      <Failure error={action.error} />
    </>
  );
}

export function Devices(): JSX.Element | null {
  const list = useLive<DeviceList>("/owner/devices").data;
  if (!list) return null;
  return (
    <>
      <Group title="Devices" empty="None. Pair a phone to answer while you are away from the desk.">
        {list.devices.map((device) => (
          <DeviceRow key={device.id} device={device} />
        ))}
      </Group>
      <PhoneAccess deviceCount={list.devices.length} />
      <TurnOnPush />
    </>
  );
}
