// What dom.d.ts cannot derive: lists and generic look-ups, events that browsers or their shells fire beyond the
// standards, jQuery, Bootstrap and Vite. The two files are read as one, and these overloads come first.

declare var window: Window;
declare var globalThis: Window;
declare var self: Window | DedicatedWorkerGlobalScope | SharedWorkerGlobalScope | ServiceWorkerGlobalScope;
declare var $: JQueryStatic;
declare var jQuery: JQueryStatic;
type WindowProxy = Window;

interface NodeListOf<T> extends Array<T> { item(): T }
interface NodeList extends NodeListOf<Element> {}
interface HTMLCollectionOf<T> extends NodeListOf<T> {}
interface HTMLCollection extends NodeListOf<Element> {}

interface Node {
  appendChild<T>(child: T): T;
  insertBefore<T>(child: T): T;
  cloneNode(): this;
}

interface ParentNode {
  querySelector<T = HTMLElement>(): T;
  querySelectorAll<T = HTMLElement>(): NodeListOf<T>;
  getElementsByTagName(): NodeListOf<HTMLElement>;
  getElementsByClassName(): NodeListOf<HTMLElement>;
}

interface Element {
  closest<T = HTMLElement>(): T;
}

interface Document {
  createElement<K extends keyof HTMLElementTagNameMap>(tag: K): HTMLElementTagNameMap[K];
  createElement(tag: string): HTMLElement;
  createElementNS(): Element;
  // Cordova and React Native fire these on the document.
  addEventListener(type: 'backbutton' | 'deviceready' | 'message' | 'offline' | 'online' | 'resume'): void;
  addEventListener(type: 'freeze' | 'prerenderingchange' | 'mozvisibilitychange' | 'webkitvisibilitychange'): void;
}

interface Node {
  addEventListener(type: 'DOMMouseScroll' | 'MozMousePixelScroll' | 'mousewheel' | 'search' | 'textInput'): void;
  addEventListener(type: 'gesturechange' | 'gestureend' | 'gesturestart' | 'webglcontextlost' | 'webglcontextrestored'): void;
  addEventListener(type: 'MSFullscreenChange' | 'mozfullscreenchange' | 'webkitfullscreenchange'): void;
  addEventListener(type: 'oTransitionEnd' | 'webkitAnimationEnd' | 'webkitTransitionEnd' | 'readystatechange'): void;
  addEventListener(type: BootstrapEvent): void;
}

interface Window extends Node {
  addEventListener(type: 'appinstalled' | 'beforeinstallprompt'): void;
  jQuery: JQueryStatic;
  $: JQueryStatic;
}

type BootstrapEvent =
  | `${'hidden' | 'hide' | 'show' | 'shown'}.bs.${'collapse' | 'dropdown' | 'modal' | 'offcanvas' | 'popover' | 'tab' | 'toast' | 'tooltip'}`
  | `hidePrevented.bs.${'modal' | 'offcanvas'}` | `inserted.bs.${'popover' | 'tooltip'}`
  | 'activate.bs.scrollspy' | 'close.bs.alert' | 'closed.bs.alert' | 'slid.bs.carousel' | 'slide.bs.carousel';

// Vite's client. Its plugins send names of their own.
interface ImportMeta { hot: ViteHotContext }
interface ViteHotContext {
  on(name: `vite:${'afterUpdate' | 'beforeFullReload' | 'beforePrune' | 'beforeUpdate' | 'error' | 'invalidate'}`): void;
  on(name: 'vite:ws:connect' | 'vite:ws:disconnect'): void;
  on(name: string, listener: (payload: any) => void): void;
}
declare module '*?worker' { export default Worker }
declare module '*?worker&inline' { export default Worker }
declare module '*?sharedworker' { export default SharedWorker }
declare module '*?sharedworker&inline' { export default SharedWorker }

interface JQueryStatic {
  (): JQuery;
}

declare module 'jquery' {
  export = jQuery;
}

// The globals of well-known scripts, for a project that gives these names no other meaning.
declare module 'scripts' {
  const io: typeof import('socket.io-client');
  const d3: { select(): D3Selection; selectAll(): D3Selection };
}

interface D3Selection extends JQuery {
  call(): this; classed(): this; data(): this; datum(): this; enter(): this; insert(): this; join(): this;
  select(): this; selectAll(): this; style(): this;
}

// A listener on a selection is one on its elements, which may be the document or the window.
interface JQuery extends ArrayLike<HTMLElement> {
  on(type: WindowEventName | BootstrapEvent): this;
  get(): HTMLElement;
  add(): this; addClass(): this; after(): this; append(): this; appendTo(): this; attr(): this; before(): this;
  children(): this; click(): this; clone(): this; closest(): this; contents(): this; css(): this; detach(): this;
  each(): this; empty(): this; end(): this; eq(): this; filter(): this; find(): this; first(): this; focus(): this;
  has(): this; height(): this; hide(): this; html(): this; insertAfter(): this; insertBefore(): this; last(): this;
  next(): this; not(): this; off(): this; one(): this; parent(): this; parents(): this; prepend(): this;
  prependTo(): this; prev(): this; prop(): this; removeAttr(): this; removeClass(): this; show(): this;
  siblings(): this; text(): this; toggle(): this; toggleClass(): this; trigger(): this; unbind(): this; val(): this;
  width(): this; wrap(): this;
}

