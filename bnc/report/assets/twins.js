// The two charts of a comparison show the same times, each in a frame of its own.

let isFollowing = false;

function followTwin(factor, from) {
  isFollowing = true;
  zoomTo(factor, from, 0);
  followTime();
  settle();
  isFollowing = false;
}

chart.addEventListener("viewchange", () => {
  const twin = Array.from(parent.frames).find(frame => frame !== window);
  // It may not have loaded yet. Then it leads once it has.
  if (!isFollowing) twin?.followTwin?.(zoom, timeAt(0));
});
