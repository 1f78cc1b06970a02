import {
  chmod,
  chown,
  cp,
  lstat,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  realpath,
  rm,
  stat,
  symlink,
} from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { basename, dirname, join, relative, resolve } from 'node:path'
import { digest } from '@ermine/migrations'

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
  await handOverAll(native)
  for (const { source, target } of links)
    await symlink(relative(dirname(target), source), join(folder, target))
}

export async function handOver(path: string): Promise<void> {
  if (serverUser.uid !== undefined) await chown(path, NOBODY, NOBODY)
}

/** Where a server's lasting data can be. As root that may not be where it was asked for, which `nobody` must reach. */
export async function createLastingFolder(wanted: string): Promise<string> {
  await mkdir(dirname(resolve(wanted)), { recursive: true })
  const parent = await realpath(dirname(resolve(wanted)))
  const isReachable = serverUser.uid === undefined || (await isOpenToAll(parent))
  const folder = isReachable
    ? resolve(wanted)
    : `/var/tmp/erminedb-${digest(join(parent, basename(wanted)), 16)}`
  await mkdir(folder, { recursive: true, mode: 0o700 })
  if (
    !isReachable &&
    !(await lstat(folder).then((found) => found.isDirectory() && [0, NOBODY].includes(found.uid)))
  )
    throw new Error(`${folder} belongs to somebody else`)
  await handOver(folder)
  return folder
}

export async function handOverAll(folder: string): Promise<void> {
  if (serverUser.uid === undefined) return
  const entries = ['.', ...(await readdir(folder, { recursive: true }))]
  await Promise.all(entries.map((entry) => handOver(join(folder, entry))))
}

async function isOpenToAll(folder: string): Promise<boolean> {
  const enterable = ((await stat(folder)).mode & 0o001) !== 0
  return enterable && (dirname(folder) === folder || (await isOpenToAll(dirname(folder))))
}
