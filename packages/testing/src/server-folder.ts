import { chmod, chown, cp, mkdtemp, readdir, readFile, realpath, rm, stat, symlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'

const NOBODY = 65534

/** PostgreSQL refuses to run as root, so root runs it as `nobody`. */
export const serverUser: { uid?: number; gid?: number } =
  process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {}

/** An empty temporary folder that belongs to the server's user. */
export async function createServerFolder(): Promise<string> {
  const parent =
    serverUser.uid === undefined || (await isOpenToAll(await realpath(tmpdir()))) ? tmpdir() : '/tmp'
  const folder = await mkdtemp(join(parent, 'erminedb-'))
  await handOver(folder)
  return folder
}

/** Copies the binaries, since that user may not be able to reach node_modules, and links their libraries. */
export async function installBinaries(binaries: string, folder: string): Promise<void> {
  const native = join(folder, 'native')
  await cp(join(binaries, 'native'), native, { recursive: true, verbatimSymlinks: true })
  // npm packages cannot hold links, and install scripts that would create them are often switched off.
  const list = await readFile(join(native, 'pg-symlinks.json'), 'utf8').catch(() => '[]')
  const links: { source: string; target: string }[] = JSON.parse(list)
  for (const { target } of links) await rm(join(folder, target), { force: true })
  for (const program of await readdir(join(native, 'bin'))) await chmod(join(native, 'bin', program), 0o755)
  if (serverUser.uid !== undefined) {
    const entries = ['.', ...(await readdir(native, { recursive: true }))]
    await Promise.all(entries.map((entry) => handOver(join(native, entry))))
  }
  for (const { source, target } of links)
    await symlink(relative(dirname(target), source), join(folder, target))
}

export async function handOver(path: string): Promise<void> {
  if (serverUser.uid !== undefined) await chown(path, NOBODY, NOBODY)
}

async function isOpenToAll(folder: string): Promise<boolean> {
  const enterable = ((await stat(folder)).mode & 0o001) !== 0
  return enterable && (dirname(folder) === folder || (await isOpenToAll(dirname(folder))))
}
