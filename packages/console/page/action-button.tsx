import type { ComponentChildren } from 'preact'
import { useEffect, useId, useRef, useState } from 'preact/hooks'
import type { Action } from '../src/wire.ts'
import { act, type Failure } from './api.ts'
import { plain } from './format.ts'
import { Problem } from './parts.tsx'

interface Props {
  readonly action: Action
  readonly with: Readonly<Record<string, string>>
  /** What it acts on, for those who cannot see the row. */
  readonly subject: string
  /** With this it asks first. Its fields go along. */
  readonly children?: ComponentChildren
}

export function ActionButton({ action, with: parameters, subject, children }: Props) {
  const [dialog, heading] = [useRef<HTMLDialogElement>(null), useId()]
  const [state, setState] = useState<{ isOpen?: boolean; isBusy?: boolean; failure?: Failure }>({})
  const verb = action.replace(/^./, (first) => first.toUpperCase())
  const title = `${verb} ${plain(subject)}`
  useEffect(() => {
    if (state.isOpen && !dialog.current?.open) dialog.current?.showModal()
  }, [state.isOpen])

  async function run(fields: object) {
    if (state.isBusy) return
    setState({ isOpen: state.isOpen, isBusy: true })
    try {
      await act(action, { ...parameters, ...fields })
      dialog.current?.close()
      // Its row is about to go, and would take the focus with it.
      if (['retry', 'discard', 'cancel'].includes(action))
        document.querySelector('main')?.focus({ preventScroll: true })
      setState({})
    } catch (failure) {
      setState({ isOpen: true, failure: failure as Failure })
    }
  }
  const submit = (event: SubmitEvent) => {
    event.preventDefault()
    void run(Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)))
  }
  return (
    <>
      <button
        type="button"
        aria-label={title}
        aria-busy={state.isBusy}
        onClick={() => (children ? setState({ isOpen: true }) : run({}))}
      >
        {verb}
      </button>
      {state.isOpen && (
        <dialog ref={dialog} aria-labelledby={heading} onClose={() => setState({})}>
          <form class="stack" onSubmit={submit}>
            <h2 id={heading}>{title}</h2>
            {children}
            {state.failure && <Problem failure={state.failure} />}
            <div class="row end">
              <button type="button" onClick={() => dialog.current?.close()}>
                Close
              </button>
              <button type="submit" class="primary" aria-busy={state.isBusy}>
                {verb}
              </button>
            </div>
          </form>
        </dialog>
      )}
    </>
  )
}

export const PauseButton = ({ name, state }: { name: string; state: string }) => (
  <ActionButton action={state === 'paused' ? 'resume' : 'pause'} with={{ name }} subject={name} />
)
