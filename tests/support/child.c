#include "child.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "process.h"

static void take_text(FILE* file, char* text) {
  rewind(file);
  text[fread(text, 1, CHILD_TEXT_SIZE - 1, file)] = '\0';
  fclose(file);
}

child_result run_forked(void (*body)(void*), void* argument) {
  FILE* out = tmpfile();
  FILE* err = tmpfile();
  require(out && err, "tmpfile");
  fflush(NULL);
  const pid_t child = fork();
  require(child >= 0, "fork");
  if (child == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(fileno(out), STDOUT_FILENO);
    dup2(fileno(err), STDERR_FILENO);
    body(argument);
    fflush(NULL);
    _exit(EXIT_SUCCESS);
  }
  int status;
  while (waitpid(child, &status, 0) < 0) require(errno == EINTR, "waitpid");
  child_result result = {.exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                         .signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0};
  take_text(out, result.out);
  take_text(err, result.err);
  return result;
}

typedef struct invocation {
  const char* argument;
  const char* const* settings;
} invocation;

static void execute_self(void* argument) {
  const invocation* call = argument;
  for (const char* const* setting = call->settings; setting && *setting; setting++) {
    if (strchr(*setting, '=')) {
      putenv((char*)*setting);
    } else {
      unsetenv(*setting);
    }
  }
  char path[PATH_MAX] = {0};
  require(readlink("/proc/self/exe", path, sizeof path - 1) > 0, "readlink");
  if (getenv("MESON_EXE_WRAPPER")) {
    execl("/bin/sh", "sh", "-c", "exec $MESON_EXE_WRAPPER \"$@\"", "sh", path, call->argument,
          (char*)NULL);
  } else {
    execl(path, path, call->argument, (char*)NULL);
  }
  require(false, "exec");
}

child_result run_self(const char* argument, const char* const* settings) {
  return run_forked(execute_self, &(invocation){argument, settings});
}

void* map_shared(size_t size) {
  void* memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require(memory != MAP_FAILED, "mmap");
  return memory;
}
