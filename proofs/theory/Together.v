(** Theorem 13: a bond whose two spins move at once, as they do if a spin sees its own past.

    Each time is two positions of a zigzag. The side that comes first in it sees only earlier times, and
    is causal. The other sees that spin too, and is a driver. *)

From Spinref Require Export Copies.
Local Open Scope order_scope.

Fixpoint together (first : side) (times : nat) : list (position spin) :=
  match times with
  | O => []
  | S n => Position (opposite first) spins :: Position first spins :: together first n
  end.

(** The same spins, as the message of the other direction lists them. *)
Fixpoint turned (s : list spin) : list spin :=
  match s with b :: a :: past => a :: b :: turned past | _ => s end.

Lemma together_well_shaped first n : well_shaped (together first n).
Proof.
  induction n as [|n IH]; [easy|]. intros p [<-|[<-|Hp]]; [| |now apply IH];
    (split; [easy|]; repeat constructor; simpl; intuition easy).
Qed.

Lemma turned_in first other n s : In s (zigzags (together first n)) ->
  In (turned s) (zigzags (together other n)) /\ turned (turned s) = s.
Proof.
  revert s. induction n as [|n IH]; intros z; [intros [<-|[]]; split; [now left|easy]|].
  cbn [together]. intros (b & y & -> & Hb & (a & s & -> & Ha & Hs)%in_zigzags)%in_zigzags.
  destruct (IH s Hs) as [Hin Hback]. cbn [turned]. rewrite Hback. auto using zigzags_cons.
Qed.

Section Together.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R}.
  Add Ring R_ring : (@ring_laws R laws).
  Implicit Types g mu : list spin -> R.

  Lemma sum_turned first other n g :
    sum (zigzags (together first n)) g = \sum_(s <- zigzags (together other n)) g (turned s).
  Proof.
    revert g. induction n as [|n IH]; intros g; [easy|]. cbn [together]. rewrite !sum_zigzags, IH.
    apply sum_ext. intros s _. cbn [letters turned]. apply sum_swap.
  Qed.

  Theorem causal_is_driver n mu : process left_side (together left_side n) mu ->
    process left_side (together right_side n) (fun s => mu (turned s)).
  Proof.
    revert mu. induction n as [|n IH]; intros mu; [easy|].
    intros (middle & (earlier & Hearlier & Hdraws) & Hwaits).
    exists (fun z => earlier (turned (tl z))). split.
    - exact (process_waits left_side (Position right_side spins) _ _ eq_refl (IH earlier Hearlier)).
    - intros z (b & s & -> & Hb & Hs)%in_zigzags. destruct (turned_in _ left_side _ _ Hs) as [Hin _].
      destruct (Hdraws _ Hin) as [Hsign Htotal].
      assert (Hmu : forall a, In a spins -> mu (b :: a :: turned s) = middle (a :: turned s)).
      { intros a Ha. apply (Hwaits (a :: turned s)); [now apply zigzags_cons|exact Hb]. }
      split; cbn [turned tl letters].
      + intros a Ha. rewrite Hmu by exact Ha. now apply Hsign.
      + rewrite <- Htotal. now apply sum_ext.
  Qed.

  (** Each side lists its own spin first, so that what it must pair with are drivers. *)
  Theorem cross_term_together n g g' c c' :
    pairs_below left_side (together left_side n) g c ->
    pairs_below right_side (together right_side n) g' c' ->
    pairing (zigzags (together left_side n)) g (fun s => g' (turned s)) <= c * c'.
  Proof.
    intros Hg [Hsign Hg'].
    assert (spin_decide : forall a b : spin, {a = b} + {a <> b}) by decide equality.
    destruct (below_a_process spin_decide _ _ _ _ (together_well_shaped _ _) Hg) as (mu & Hmu & Hbelow).
    destruct (below_a_process spin_decide _ _ _ _ (together_well_shaped _ _) (conj Hsign Hg'))
      as (nu & Hnu & Hbelow').
    unfold pairing. rewrite (sum_turned _ right_side).
    transitivity (\sum_(s <- zigzags (together right_side n)) c * mu (turned s) * (c' * nu s)).
    - apply sum_le. intros s Hs. destruct (turned_in _ left_side _ _ Hs) as [Hin ->].
      apply mul_le; auto. now apply Hg.
    - apply le_equal.
      transitivity (c * c' * pairing (zigzags (together right_side n)) (fun s => mu (turned s)) nu);
        [unfold pairing; rearrange|].
      rewrite (processes_pair_to_one left_side); [ring|now apply causal_is_driver|exact Hnu].
  Qed.

  (** At both ends of the strip the inner spin of a time is listed first. So the recursion takes its
      greatest over the driver's spin inside the sum over the others. *)
  Theorem weighted_together {X} (states : list X) (start : X -> R) move factor V n r nu size Z :
    let shape := together left_side n in
    (forall x, 0 <= start x) -> (forall s b x x', 0 <= move s b x x') -> (forall s, 0 < factor s) ->
    bounds_backward states move factor right_side V shape shape ->
    (forall s x y, In s (zigzags shape) -> In x states -> In y states -> 1 <= V s x y) ->
    0 <= Z -> \sum_(x <- states) \sum_(y <- states) start x * start y * V [] x y <= Z * Z ->
    process right_side shape nu -> norm_at_most (zigzags shape) (product_weight factor) r size ->
    bounded (pairing (zigzags shape) (act (zigzags shape) (strip_matrix states start move) r) nu) (size * Z).
  Proof.
    intros shape Hstart Hmove Hfactor Hbackward Hend HZ Hsquare Hnu Hr. rewrite pairing_act.
    apply (weighted_bound _ (product_weight factor) _ _
             (act_back (zigzags shape) (strip_matrix states start move) nu)); [| |exact Hr|].
    - intros s _. now apply product_weight_positive.
    - intros s _. apply bounded_self. pose proof (process_nonnegative _ _ _ Hnu).
      pose proof (reach_nonnegative states start move Hstart Hmove).
      unfold act_back, strip_matrix. nonnegative.
    - split; [exact HZ|]. rewrite <- Hsquare. now apply (two_copies states start move factor right_side).
  Qed.
End Together.
