import { Fresh } from '../fresh';
import { NoteButtons } from './note-buttons';

export default function Page() {
  return (
    <Fresh>
      <NoteButtons />
    </Fresh>
  );
}
