// A button that opens a native modal dialog, which brings the focus trap and Escape with it.
import { Pencil, X } from "lucide-react";
import { useEffect, useState, type ReactNode, type SyntheticEvent } from "react";
import { createPortal } from "react-dom";
import { useLocation, useNavigate } from "react-router";
import { useTexts } from "../texts";

interface Props {
  title: string;
  /** What the button shows, where that is not the title. */
  label?: ReactNode;
  /** Shown in place of any words. */
  icon?: ReactNode;
  className?: string;
  /** The last segment of a route that opens this dialog, such as "edit" for /clients/:id/edit. */
  openAt?: string;
  children: (close: () => void) => ReactNode;
}

export function DialogButton({ title, label = title, icon, className, openAt, children }: Props) {
  const t = useTexts();
  const navigate = useNavigate();
  const linked = useLocation().pathname.split("/").at(-1) === openAt;
  const [clicked, setClicked] = useState(false);
  const [dialog, setDialog] = useState<HTMLDialogElement | null>(null);

  useEffect(() => dialog?.showModal(), [dialog]);

  const close = () => dialog?.close();
  function closed(event: SyntheticEvent) {
    // React would pass it on to a dialog that this one was opened from.
    event.stopPropagation();
    setClicked(false);
    if (linked) void navigate("..", { relative: "path", replace: true });
  }

  return (
    <>
      <button
        type="button"
        className={className}
        title={icon ? title : undefined}
        onClick={() => setClicked(true)}
      >
        {icon ?? label}
      </button>
      {(clicked || linked) &&
        createPortal(
          <dialog ref={setDialog} aria-label={title} onClose={closed}>
            <h2>{title}</h2>
            <div className="content">{children(close)}</div>
            <button className="quiet close" aria-label={t.close} onClick={close}>
              <X />
            </button>
          </dialog>,
          document.body,
        )}
    </>
  );
}

/** For a row in a list, where there is no room for a word. */
export function EditButton({ title, children }: Pick<Props, "title" | "children">) {
  return (
    <DialogButton title={title} icon={<Pencil />}>
      {children}
    </DialogButton>
  );
}
