// Loaded by clones.c, a program without a C++ runtime.
static long* stored;

[[gnu::noinline]] static void store_by_throwing(long value) transaction_safe {
  try {
    throw value;
  } catch (...) {
    stored = new long(value);
  }
}

extern "C" long throw_and_catch(long value) {
  __transaction_atomic {
    store_by_throwing(value);
    if (value == 0) __transaction_cancel;
  }
  const long result = stored != nullptr ? *stored : -1;
  delete stored;
  stored = nullptr;
  return result;
}
