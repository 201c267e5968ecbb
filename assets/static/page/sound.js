// Plays the WAV files that the server makes, one at a time.
import { message } from "./messages.js"

const player = new Audio()

/** @param {{content: Uint8Array<ArrayBuffer>}} sound */
export function play({ content }) {
  URL.revokeObjectURL(player.src)
  player.src = URL.createObjectURL(new Blob([content], { type: "audio/wav" }))
  player.play().catch((error) => {
    // A sound that the next one cuts short is no fault.
    if (error.name !== "AbortError")
      message("notice", "The browser would not play the sound. Save it as WAV.")
  })
}
