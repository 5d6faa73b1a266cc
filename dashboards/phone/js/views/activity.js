// Levels and actions in one list, for a handover.
import { createActivity } from "../activity.js";

export const create = () => createActivity(200);
