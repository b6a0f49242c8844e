// Lists the visible texts of a page that overlap, are cut off or are too small to read.
(() => {
  const texts = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, parent = node.parentElement;
    if (!node.data.trim() || !parent.checkVisibility() || parent.closest("title")) continue;
    const range = document.createRange();
    range.selectNode(node);
    const svg = parent.closest("svg"), box = parent.closest(".network g")?.querySelector(".box");
    const rects = svg ? [parent.getBoundingClientRect()] : range.getClientRects();
    for (const rect of rects) texts.push({name: node.data.trim().slice(0, 30), rect, parent, frame: box ?? svg});
  }
  // A line's box has room above and below its letters, in which neighbours may stand.
  const overlap = (a, b) => {
    const slack = 0.25 * Math.min(a.height, b.height);
    return Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1.5 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
  };
  const faults = [];
  texts.forEach(({name, rect, parent, frame}, i) => {
    for (const other of texts.slice(i + 1)) {
      if (overlap(rect, other.rect)) faults.push(`${name} overlaps ${other.name}`);
    }
    // On a desk, a wide table may scroll sideways.
    const edge = frame?.getBoundingClientRect() ?? {left: 0, right: innerWidth > 760 && parent.closest(".scroll") ? Infinity : innerWidth};
    if (rect.left < edge.left - 1 || rect.right > edge.right + 1 || rect.top < edge.top - 1 || rect.bottom > edge.bottom + 1) {
      faults.push(`${name} is cut off`);
    }
    // That is the size of an exponent in a plot on a phone.
    if (frame && rect.height < (parent.closest(".network") ? 11 : 7)) {
      faults.push(`${name} is tiny`);
    }
  });
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
  return faults;
})()
