// Two things that Streamlit cannot be told from Python. Should its markup change, they lapse without harm.
if (!window.varlpListening) {
  window.varlpListening = true;
  const marked = (name) => `[data-testid="${name}"]`;
  const phone = window.matchMedia("(max-width: 767px)"); // where the sidebar lies over the page

  // Streamlit's own Stop ends the script and leaves the page as it was, so it presses ours instead.
  const stopAsOurs = (event) => {
    const ours = document.querySelector('[data-stale="false"][class*="st-key-stop_"] button');
    if (ours && event.target.closest(`${marked("stStatusWidget")} button`)) {
      event.stopPropagation();
      ours.click();
    }
  };

  // Choosing a page, or applying the settings, uncovers the result.
  const foldSidebar = (event) => {
    const chosen = event.target.closest(`${marked("stPageLink")} a, ${marked("stFormSubmitButton")} button`);
    if (phone.matches && chosen?.closest(marked("stSidebar"))) {
      document.querySelector(`${marked("stSidebarCollapseButton")} button`)?.click();
    }
  };

  document.addEventListener("click", stopAsOurs, { capture: true });
  document.addEventListener("click", foldSidebar);
}
