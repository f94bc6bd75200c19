export type Phase = 'map' | 'reduce' | 'checkpoint' | 'merge';

/** Called as a phase begins. Each call is also logged at debug level, as `{ phase, round }` with the text `phase`. */
export type PhaseHook = (phase: Phase, round: number) => void;
