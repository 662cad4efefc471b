// Copies of the uploads and of the plan, in the browser, for when the server has restarted or dropped them.

const KEPT_MS = 7 * 864e5;

const opened = new Promise(resolve => {
  const request = indexedDB.open("georoute", 1);
  request.onupgradeneeded = () => request.result.createObjectStore("copies").createIndex("time", "time");
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => resolve(null);
}).catch(() => null);

// Gives undefined where the browser will not store anything.
async function withStore(use) {
  const transaction = (await opened)?.transaction("copies", "readwrite");
  if (!transaction) return undefined;
  const request = use(transaction.objectStore("copies"));
  return new Promise(resolve => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => resolve(undefined);
  });
}

export const keepCopy = (id, blob) => withStore(store => store.put({blob, time: Date.now()}, id));
export const copyOf = async id => (await withStore(store => store.get(id)))?.blob;
export const dropCopy = id => withStore(store => store.delete(id));

export async function dropCopies(inUse, keptMs = KEPT_MS) {
  const old = await withStore(store => store.index("time").getAllKeys(IDBKeyRange.upperBound(Date.now() - keptMs)));
  await Promise.all((old ?? []).filter(id => !inUse.includes(id)).map(dropCopy));
}
