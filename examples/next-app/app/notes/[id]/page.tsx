import { findNote } from '../gates';

export const instant = false;

export default async function Page({ params }: PageProps<'/notes/[id]'>) {
  const note = await findNote({ id: Number((await params).id) });
  return <h1>{note.ok ? note.data : 'That is not a note id'}</h1>;
}
