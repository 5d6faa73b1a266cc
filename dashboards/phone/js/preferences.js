// This phone's own choice of unit and theme. An empty choice follows the site or the phone.
export const CHOICES = { units: ["", "m/s", "km/h", "mph", "kn"], theme: ["", "light", "dark"] };

export const preferences = { units: "", theme: "" };

export function prefer(name, value) {
  preferences[name] = CHOICES[name].includes(value) ? value : "";
  document.documentElement.dataset.theme = preferences.theme;
  try {
    localStorage.setItem(`windguard.${name}`, preferences[name]);
  } catch {
    // With storage blocked, the choice lasts until the page is closed.
  }
}

export function loadPreferences() {
  try {
    for (const name of Object.keys(CHOICES)) prefer(name, localStorage.getItem(`windguard.${name}`));
  } catch {
    // Storage is blocked, so nothing was saved.
  }
}

export const inOwnUnits = (view) =>
  view.status && preferences.units ? { ...view, status: { ...view.status, units: preferences.units } } : view;
