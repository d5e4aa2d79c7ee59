// Marks each table that is wider than the screen, for which page.css then shows that it can be scrolled.
"use strict";

for (const box of document.querySelectorAll(".wide")) {
  const update = () => {
    const hiddenWidth = box.scrollWidth - box.clientWidth;
    box.parentElement.classList.toggle("overflows", hiddenWidth > 1);
    box.parentElement.classList.toggle("continues", hiddenWidth - box.scrollLeft > 1);
    // A box must be able to take the focus, or it cannot be scrolled by keyboard.
    if (hiddenWidth > 1) box.tabIndex = 0;
  };
  const observer = new ResizeObserver(update);
  observer.observe(box);
  observer.observe(box.firstElementChild);
  box.addEventListener("scroll", update);
}
