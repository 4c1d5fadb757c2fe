// Each slider shows the pictures beside it, so that the page holds each of them only once.
for (const slider of document.querySelectorAll(".slider")) {
  const stack = slider.querySelector("div");
  const input = slider.querySelector("input");
  const pictures = slider.parentElement?.querySelectorAll(".expected, .actual") ?? [];
  stack?.append(...[...pictures].map((picture) => picture.cloneNode()));
  input?.addEventListener("input", () => stack?.style.setProperty("--split", `${input.value}%`));
}
