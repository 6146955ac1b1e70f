import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { submitting } from "../lib/submit";
import type { Profile } from "../lib/types";
import { OpenInBrowser } from "../ui/Elsewhere";
import { Field } from "../ui/Field";
import { Failure } from "../ui/Notice";

interface ProfileState {
  saved: boolean;
  needs_passphrase: boolean;
}

const addressParts = {
  street_address: "Street",
  locality: "Town",
  region: "Region",
  postal_code: "Postal code",
  country: "Country",
};

interface FormProps {
  opened: Profile;
  needsPassphrase: boolean;
  onClose(): void;
}

function ProfileForm({ opened, needsPassphrase, onClose }: FormProps): JSX.Element {
  const action = useAction();
  const [profile, setProfile] = useState(opened);
  const [passphrase, setPassphrase] = useState("");
  const change = (changes: Profile): void => setProfile({ ...profile, ...changes });
  const submit = submitting(() => action.run(() => post("/owner/profile", { profile, passphrase }).then(onClose)));
  return (
    <form class="stack" onSubmit={submit}>
      <div class="columns wide">
        <Field label="Full name" value={profile.name ?? ""} onChange={(name) => change({ name })} />
        <Field
          label="Date of birth"
          type="date"
          value={profile.birthdate ?? ""}
          onChange={(birthdate) => change({ birthdate })}
        />
        <Field
          label="Nationality"
          placeholder="Two letters, such as FR"
          value={profile.nationality ?? ""}
          onChange={(typed) => change({ nationality: typed.toUpperCase() })}
        />
        {Object.entries(addressParts).map(([part, label]) => (
          <Field
            key={part}
            label={label}
            value={profile.address?.[part] ?? ""}
            onChange={(typed) => change({ address: { ...profile.address, [part]: typed } })}
          />
        ))}
      </div>
      <Field
        label={needsPassphrase ? "Passphrase" : "New passphrase (optional)"}
        type="password"
        required={needsPassphrase}
        value={passphrase}
        onChange={setPassphrase}
      />
      <p class="muted">
        {needsPassphrase ? "One of your passkeys cannot derive a key, so" : "With a passkey that cannot derive a key,"}{" "}
        you type this beside it. Use at least 10 characters.
      </p>
      <div class="choices">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button type="submit" class="primary" disabled={action.busy}>
          Seal and save
        </button>
      </div>
      <Failure error={action.error} />
    </form>
  );
}

export function ProfileSection(): JSX.Element | null {
  const { surface, has_passkey, passkey_here } = useStatus();
  const state = useLive<ProfileState>("/owner/profile").data;
  const action = useAction();
  const [opened, setOpened] = useState<Profile>();
  if (!state) return null;
  const open = async (): Promise<void> => setOpened(state.saved ? await post<Profile>("/owner/profile/show") : {});
  const label = state.saved ? "Unlock and edit" : "Fill in your profile";
  return (
    <section aria-label="Your profile">
      <h2 class="label">Your profile</h2>
      <div class="box stack">
        <p class="muted">
          Your name, birth date, nationality and address, as you state them; nobody verifies them. They are sealed to
          your passkeys, and released only when you unlock them for one request.
          {!has_passkey && " That needs a passkey."}
        </p>
        {opened ? (
          <ProfileForm opened={opened} needsPassphrase={state.needs_passphrase} onClose={() => setOpened(undefined)} />
        ) : (
          <>
            {has_passkey && surface === "window" && (
              <OpenInBrowser path="/settings" label={`${label} in your browser`} />
            )}
            {passkey_here && surface !== "window" && (
              <button type="button" onClick={() => action.run(open)}>
                {label}
              </button>
            )}
            {state.saved && (
              <button type="button" class="quiet" onClick={() => action.run(() => post("/owner/profile/delete"))}>
                Delete the profile
              </button>
            )}
          </>
        )}
        <Failure error={action.error} />
      </div>
    </section>
  );
}
