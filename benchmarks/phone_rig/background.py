"""An event loop in a thread, for what must go on while Playwright blocks."""

import asyncio
import threading
from contextlib import contextmanager


@contextmanager
def background_loop():
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    async def finish():
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(60)

    try:
        yield run
    finally:
        run(finish())
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
